// The package's `main` is CommonJS inside an ES module package, which Node cannot load.
declare module 'wgsl_reflect/wgsl_reflect.module.js' {
  export * from 'wgsl_reflect';
}
