// A page's random numbers. As in the kit, each path has generators of its own.
"use strict";
{
  const [BROWNIAN, REACTIONS, FIRST_JUMP_SOURCE] = [0, 1, 2];
  const MAX_KEPT = 16e6; // normals, which take 64 MB
  const MAX_JUMPS = 1e6;

  /** Doty-Humphrey's small fast counting generator, of the same family as the kit's. */
  class Generator {
    constructor(seed, path, stream) {
      this.words = Int32Array.of(seed, path, stream, 1);
      for (let k = 0; k < 20; k++) this.uniform(); // until neighbouring seeds have parted
    }

    /** A number strictly between 0 and 1. */
    uniform() {
      const w = this.words;
      const sum = (w[0] + w[1] + w[3]++) | 0;
      w[0] = w[1] ^ (w[1] >>> 9);
      w[1] = w[2] + (w[2] << 3);
      w[2] = ((w[2] << 21) | (w[2] >>> 11)) + sum;
      return ((sum >>> 0) + 0.5) / 2 ** 32;
    }

    exponential() {
      return -Math.log(this.uniform());
    }

    /** Marsaglia's polar method, which makes two at a time. */
    normals(count) {
      const drawn = new Float32Array(count);
      for (let k = 0; k < count;) {
        const x = 2 * this.uniform() - 1;
        const y = 2 * this.uniform() - 1;
        const square = x * x + y * y;
        if (square >= 1) continue;
        const scale = Math.sqrt((-2 * Math.log(square)) / square);
        drawn[k++] = x * scale;
        if (k < count) drawn[k++] = y * scale;
      }
      return drawn;
    }
  }

  /** The law of a jump's marks, from `law_table` in javascript.py. */
  class Law {
    constructor(table) {
      Object.assign(this, table);
    }

    /** The mark that is as unusual as this standard normal number. */
    mark(score) {
      const { scores, marks } = this;
      const above = scores.findIndex((edge) => edge >= score);
      if (this.isWhole || above <= 0) return marks.at(above);
      const share = (scores[above] - score) / (scores[above] - scores[above - 1]);
      return marks[above] + share * (marks[above - 1] - marks[above]);
    }

    /** The mean of g(mark), or NaN if the far tails still carry weight. */
    mean(g) {
      let [total, size, far] = [0, 0, 0];
      this.weights.forEach((weight, k) => {
        const term = weight * g(this.marks[k]);
        total += term;
        size += Math.abs(term);
        if (weight < 1e-12) far += Math.abs(term);
      });
      return far <= 1e-4 * size ? total : NaN;
    }
  }

  /** The noise of one seed. It is kept if it fits, since it costs more than the steps do. */
  class Noise {
    constructor(seed, laws, paths) {
      Object.assign(this, { seed, laws, paths, kept: [] });
    }

    /** Standard normals for one path: a motion at a time, then a step at a time. */
    normals(path, count) {
      if (this.kept[path]?.length >= count) return this.kept[path];
      const drawn = new Generator(this.seed, path, BROWNIAN).normals(count);
      if (count * this.paths <= MAX_KEPT) this.kept[path] = drawn;
      return drawn;
    }

    /** One path's jumps, in order. Another rate moves their times, and changes nothing else. */
    events(path, rates, end, motions) {
      const events = [];
      rates.forEach((rate, source) => {
        if (rate * end * this.paths > MAX_JUMPS) throw new Error("That is too many jumps to draw.");
        const random = new Generator(this.seed, path, FIRST_JUMP_SOURCE + source);
        for (let time = 0; rate > 0 && (time += random.exponential() / rate) <= end;) {
          const normals = random.normals(motions + 1);
          events.push({ time, source, normals, mark: this.laws[source]?.mark(normals[motions]) });
        }
      });
      return events.sort((a, b) => a.time - b.time);
    }

    reactions(path) {
      return new Generator(this.seed, path, REACTIONS);
    }
  }

  Object.assign((globalThis.epikit ??= {}), { Law, Noise });
}
