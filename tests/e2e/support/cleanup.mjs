const cleanUps = new WeakMap();

// Like `t.after`, but does nothing without a test, and goes on after a failure. node:test skips the
// later hooks then, and a server that one would have stopped keeps the test file from ending.
export function afterTest(t, cleanUp) {
  if (!t) return;
  if (!cleanUps.has(t)) {
    cleanUps.set(t, []);
    t.after(() => runAll(cleanUps.get(t)));
  }
  cleanUps.get(t).push(cleanUp);
}

async function runAll(steps) {
  const errors = [];
  for (const step of steps) {
    try {
      await step();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
