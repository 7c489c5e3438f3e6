import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';
import { compile } from 'svelte/compiler';
import { compileScript, parse } from 'vue/compiler-sfc';

const components = {
  name: 'components',
  transform(code, id) {
    if (id.endsWith('.svelte')) return { code: compile(code, {}).js.code, moduleType: 'js' };
    if (!id.endsWith('.vue')) return null;
    const compilerOptions = { isCustomElement: (tag) => tag === 'pbac-can' };
    const { descriptor } = parse(code, { templateParseOptions: compilerOptions });
    const options = { id, inlineTemplate: true, templateOptions: { compilerOptions } };
    return { code: compileScript(descriptor, options).content, moduleType: 'js' };
  },
};

export const pageFile = (name) => fileURLToPath(new URL(`pages/${name}.ts`, import.meta.url));

/** One script for a page. `pbac-engine` resolves through its `exports`, to the built package. */
export async function bundle(input, alias = {}) {
  const build = await rolldown({
    input,
    platform: 'browser',
    plugins: [components],
    resolve: { alias },
    transform: {
      define: {
        // Only the development builds report mismatches in hydration.
        'process.env.NODE_ENV': '"development"',
        __VUE_OPTIONS_API__: 'true',
        __VUE_PROD_DEVTOOLS__: 'false',
        __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'false',
      },
    },
    onLog(level, log, report) {
      if (log.code === 'UNRESOLVED_IMPORT')
        throw new Error(`${log.message}\nHas \`npm run build\` run?`);
      if (log.code !== 'MODULE_LEVEL_DIRECTIVE') report(level, log);
    },
  });
  const { output } = await build.generate({ format: 'esm', codeSplitting: false });
  await build.close();
  return output[0].code;
}
