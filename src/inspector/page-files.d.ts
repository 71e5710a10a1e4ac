declare module "inspector:page" {
  /** The folder page/ as the browser gets it, by path. The build and the test runner both bundle it on import. */
  const files: Readonly<Record<string, { readonly type: string; readonly text: string }>>;
  export default files;
}
