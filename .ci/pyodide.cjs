// node pyodide.cjs PACKAGES TEST...: runs pytest in Pyodide, on the project in the current folder.
const { loadPyodide } = require("pyodide");

const [packages, ...tests] = process.argv.slice(2);
const options = ["-q", "--noconftest", "--capture=sys", "-p", "no:cacheprovider", "-p", "no:faulthandler"];

loadPyodide().then((python) => {
  python.mountNodeFS("/project", process.cwd());
  python.mountNodeFS("/packages", packages);
  process.exitCode = python.runPython(`
import os, sys
sys.dont_write_bytecode = True
sys.path[:0] = ["/project", "/packages"]
os.chdir("/project")
import pytest
print("Python", sys.version.split()[0], "in Pyodide")
int(pytest.main(${JSON.stringify([...options, ...tests])}))
`);
});
