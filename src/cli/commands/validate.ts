import type { PolicyFile } from '../../files/policy-file.js';
import type { Command, Outcome } from '../command.js';
import { showFaults } from '../invalid-input.js';
import { counted } from '../terminal.js';

export const validateCommand: Command = {
  name: 'validate',
  usage: '<policies...>',
  summary: 'Check policies, and show each fault at its line.',
  details: 'Exit 0 if no file has an error, 1 if one has, and 2 for wrong use or a missing file.',
  options: {},
  run: async (args, inputs) => report(await inputs.check(args.files)),
};

function report(files: readonly PolicyFile[]): Outcome {
  const diagnostics = files.flatMap((file) => file.diagnostics);
  const errors = diagnostics.filter(({ severity }) => severity === 'error').length;
  const invalid = files.filter(({ policies }) => !policies).length;
  const valid = invalid === 0;
  const checked = counted(files.length, 'file');
  const verdict = valid ? `${checked} valid` : `${invalid} of ${checked} invalid`;
  const tally = `${counted(errors, 'error')}, ${counted(diagnostics.length - errors, 'warning')}`;
  return {
    ok: valid,
    json: {
      valid,
      files: files.map(({ name, policies }) => ({ file: name, valid: policies !== undefined })),
      diagnostics,
    },
    text: (style) =>
      [...showFaults(files, style), `${style.verdict(valid, verdict)} (${tally})`].join('\n\n'),
  };
}
