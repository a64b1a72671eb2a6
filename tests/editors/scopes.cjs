// scopes.cjs GRAMMAR SONG COLUMNS: prints the innermost scope at one column of each line, in bytes.
const fs = require("node:fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const [grammarPath, songPath, columns] = process.argv.slice(2);
const engine = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(engine).then(() => oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync(grammarPath, "utf8"), grammarPath),
});

registry.loadGrammar("source.acid").then((grammar) => {
  const lines = fs.readFileSync(songPath, "utf8").split("\n");
  let state = textmate.INITIAL;
  JSON.parse(columns).forEach((column, row) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(lines[row], state);
    const index = Buffer.from(lines[row]).subarray(0, column).toString().length;
    console.log(tokens.find((token) => index < token.endIndex).scopes.at(-1));
    state = ruleStack;
  });
});
