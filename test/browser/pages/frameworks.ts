import { setDefaultClient } from 'pbac-engine/client/element';
import { mount } from 'svelte';
import { SvelteMap } from 'svelte/reactivity';
import { createApp, h, ref } from 'vue';
// The test points these at the files in docs/client.md.
import { client } from 'docs/permissions.js';
import SvelteToolbar from 'docs/Toolbar.svelte';
import VueToolbar from 'docs/Toolbar.vue';

const target = document.querySelector('main');
setDefaultClient(client);

/** Each mounts its toolbar, and gives the function that changes the toolbar's document. */
const mounts = {
  Vue(first) {
    const doc = ref(first);
    createApp(() => h(VueToolbar, { doc: doc.value })).mount(target);
    return (next) => (doc.value = next);
  },
  Svelte(first) {
    const state = new SvelteMap([['doc', first]]);
    const props = {
      get doc() {
        return state.get('doc');
      },
    };
    mount(SvelteToolbar, { target, props });
    return (next) => state.set('doc', next);
  },
};

Object.assign(globalThis, { client, mounts });
