// Holds back the waiting page's next question, so that a test can skip the wait for it.
{
  const [now, set] = [Date.now, window.setTimeout];
  let skipped = 0;
  Date.now = () => now() + skipped;
  window.setTimeout = (run, pause, ...rest) => {
    if (run.name !== "ask") return set(run, pause, ...rest);
    window.question = { run, pause };
  };
  // Gives the seconds that the page would have waited, or null if it had no question planned.
  window.skipToQuestion = async () => {
    if (!window.question) return null;
    const { run, pause } = window.question;
    window.question = null;
    skipped += pause;
    await run();
    return Math.round(pause / 1000);
  };
}
