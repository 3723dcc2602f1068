// The model without its noise, by the Runge-Kutta pair of Dormand and Prince (1980).
"use strict";
{
  const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
  const MIXES = [
    [],
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
  ];
  const ERRORS = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
  const ACCURACY = 1e-10;
  const MAX_STEPS = 300_000;

  /** Put the state a step `h` after `x` in `next`, and return its error as a share of the allowed. */
  function attempt(slopes, t, x, h, next, k, floor) {
    for (let stage = 0; stage < NODES.length; stage++) {
      for (let i = 0; i < x.length; i++) {
        let slope = 0;
        for (let j = 0; j < stage; j++) slope += MIXES[stage][j] * k[j][i];
        next[i] = x[i] + h * slope;
      }
      slopes(t + NODES[stage] * h, next, k[stage]);
    }
    let worst = 0;
    for (let i = 0; i < x.length; i++) {
      let error = 0;
      for (let j = 0; j < NODES.length; j++) error += h * ERRORS[j] * k[j][i];
      const allowed = floor + ACCURACY * Math.max(Math.abs(x[i]), Math.abs(next[i]));
      worst = Math.max(worst, Math.abs(error) / allowed);
    }
    return Number.isNaN(worst) ? Infinity : worst;
  }

  /** Follow the ODE through `times`, ignoring errors below `floor`. */
  function follow({ ode, grid, guarded }, start, p, times, floor) {
    const hair = 1e-9 * Math.max(...start.map(Math.abs));
    const slopes = (t, x, out) => {
      // S^0.7 empties S in a finite time, and a step overshoots zero by a hair.
      for (let i = 0; i < x.length; i++) if (x[i] < 0 && x[i] > -hair && guarded[i]) x[i] = 0;
      ode.slopes(t, x, p, out);
    };
    // Rates that use t may hide a feature as short as dt, and their switches are met exactly.
    const [shortest, longest] = [1e-14 * grid.end, ode.isTimed ? grid.dt : grid.end];
    const [now, then] = [[], []];
    const switches = (t, h) => {
      ode.switches(t, start, p, now);
      ode.switches(t + h, start, p, then);
      return now.some((level, j) => level >= 0 !== then[j] >= 0);
    };
    const found = { path: [], negative: guarded.map(() => false), pulse: null, failure: "" };
    const k = NODES.map(() => new Float64Array(start.length));
    const [x, next] = [Float64Array.from(start), Float64Array.from(start)];
    let [t, wanted, lastSwitch, spare] = [0, longest, -Infinity, MAX_STEPS + grid.end / longest];
    for (const stop of times) {
      while (t < stop) {
        if (spare-- < 0) return { ...found, failure: "is too stiff for a page to solve" };
        const h = Math.min(Math.max(wanted, shortest), longest, stop - t);
        const isSwitching = switches(t, h);
        const error = isSwitching ? Infinity : attempt(slopes, t, x, h, next, k, floor);
        wanted = h * Math.min(5, Math.max(0.2, 0.9 * error ** -0.2));
        if (error > 1 && h > shortest) continue;
        if (isSwitching) {
          const gap = t - lastSwitch;
          if (gap < 0.999 * grid.dt && gap > 100 * shortest) found.pulse ??= lastSwitch;
          lastSwitch = t;
        } else {
          if (!next.every(Number.isFinite))
            return { ...found, failure: "blows up or has no value" };
          x.set(next);
          for (let i = 0; i < x.length; i++) if (x[i] < 0) found.negative[i] = guarded[i];
        }
        t = h === stop - t ? stop : t + h;
      }
      found.path.push(x.slice());
    }
    return found;
  }

  /** Relative accuracy comes first, so that a dying I is right on a log axis. */
  function integrate(recipe, start, p, times) {
    const found = follow(recipe, start, p, times, 1e-300);
    const floor = 1e-13 * (Math.max(...start.map(Math.abs)) || 1);
    return found.failure ? follow(recipe, start, p, times, floor) : found;
  }

  Object.assign(globalThis.epikit, { integrate });
}
