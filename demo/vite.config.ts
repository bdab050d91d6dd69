import { defineConfig } from 'vite';

// Cross-origin isolation lets the CPU path use threads. public/_headers asks a static host for it.
const headers = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

export default defineConfig({
  base: './',
  server: { host: '127.0.0.1', headers },
  preview: { host: '127.0.0.1', headers },
});
