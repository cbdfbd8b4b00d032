/** The build gives a session file as its text. */
declare module "*.omq" {
  const text: string;
  export default text;
}
