const MAX_MILLISECONDS = 250;

/** Gives a function that tells whether a script has held the thread for too long since now. */
export function startDeadline(): () => boolean {
  const wallStart = performance.now();
  const cpuStart = process.cpuUsage();
  // Node 20 has no CPU time for one thread. Wall time overstates it on a loaded machine, and the
  // process's CPU time does when other threads are busy, so both must agree.
  return () => {
    if (performance.now() - wallStart <= MAX_MILLISECONDS) return false;
    const { user, system } = process.cpuUsage(cpuStart);
    return (user + system) / 1000 > MAX_MILLISECONDS;
  };
}
