// Runs each `test_` export of a module in an instance of its own, since a panic leaves one broken.
// A module that imports its memory has threads. Its main thread may then not wait, as in a browser.

import { readFileSync, writeSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { Worker, isMainThread, workerData } from "node:worker_threads";

const TIME_LIMIT_MS = 60_000;
const PAGES = { initial: 64, maximum: 4096 };

// `failed` is a shared flag, which a worker raises if it traps.
function instantiate(module, memory, failed) {
  const deadline = Date.now() + TIME_LIMIT_MS;
  const workers = [];
  const host = {
    report_panic(address, length) {
      const bytes = new Uint8Array((memory ?? exports.memory).buffer, address, length);
      writeSync(1, `${new TextDecoder().decode(bytes.slice())}\n`);
    },
    start_worker(job, threadLocals, length) {
      if (exports.__tls_size.value > length) throw new Error("the thread-locals do not fit");
      const workerData = { module, memory, failed, job, threadLocals };
      workers.push(new Worker(new URL(import.meta.url), { workerData }));
    },
    watchdog() {
      if (Atomics.load(failed, 0)) throw new Error("a worker trapped");
      if (Date.now() > deadline) throw new Error("it hung");
    },
  };
  const { exports } = new WebAssembly.Instance(module, { host, env: { memory } });
  return { exports, workers };
}

function work({ module, memory, failed, job, threadLocals }) {
  try {
    const { exports } = instantiate(module, memory, failed);
    exports.__stack_pointer.value = threadLocals;
    exports.__wasm_init_tls(threadLocals);
    exports.run_job(job);
  } catch (trap) {
    writeSync(1, `in a worker: ${trap}\n`);
    Atomics.store(failed, 0, 1);
  }
}

async function main(path) {
  const module = new WebAssembly.Module(readFileSync(path));
  const hasThreads = WebAssembly.Module.imports(module).some(({ kind }) => kind === "memory");

  // Gives the trap, if there is one.
  async function call(name) {
    const memory = hasThreads ? new WebAssembly.Memory({ ...PAGES, shared: true }) : undefined;
    const { exports, workers } = instantiate(module, memory, new Int32Array(new SharedArrayBuffer(4)));
    try {
      exports[name]();
    } catch (trap) {
      return trap;
    } finally {
      await Promise.all(workers.map((worker) => worker.terminate()));
    }
  }

  if (hasThreads) {
    setFlagsFromString("--allow-natives-syntax");
    new Function("%SetAllowAtomicsWait(false)")();
    if (!/wait/.test(await call("sleep"))) throw new Error("the main thread can still wait");
  }

  const tests = WebAssembly.Module.exports(module).filter(({ name }) => name.startsWith("test_"));
  let failures = 0;
  for (const { name } of tests) {
    const trap = await call(name);
    failures += trap ? 1 : 0;
    console.log(`${name} ... ${trap ? `FAILED: ${trap}` : "ok"}`);
  }
  console.log(`${tests.length - failures} passed, ${failures} failed`);
  process.exitCode = failures > 0 || tests.length === 0 ? 1 : 0;
}

if (isMainThread) await main(process.argv[2]);
else work(workerData);
