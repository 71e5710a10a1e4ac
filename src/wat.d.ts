declare module "*.wat" {
  /** The compiled module in base64; the build and the test runner both compile it on import. */
  const binary: string;
  export default binary;
}
