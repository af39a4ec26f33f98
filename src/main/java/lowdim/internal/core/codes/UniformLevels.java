package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import lowdim.internal.core.export.Npz;
import lowdim.internal.core.linalg.Matrices;

/**
 * The evenly spaced levels to which coordinates are rounded, each alone or together along a {@link
 * Trellis}. Even spacing makes a level a weighted sum of its bits, so one search serves all codes.
 */
final class UniformLevels implements Serializable {
  private static final long serialVersionUID = 1L;

  /** How the levels are chosen. Its numbers are part of the format. */
  @SuppressWarnings("ImmutableEnumChecker") // The arrays never change.
  enum Rounding {
    SCALAR(
        new double[] {0, 1.596, 0.996, 0.586, 0.335, 0.188, 0.104, 0.057, 0.031},
        new double[] {1, 0.3634, 0.1188, 0.03744, 0.01154, 0.003495, 0.00104, 0.000304, 0.000088}),
    TRELLIS(
        new double[] {0, 0.789, 0.494, 0.2945, 0.1706, 0.0946, 0.053, 0.029, 0.0155},
        new double[] {
          1, 0.3039, 0.09324, 0.02939, 0.009187, 0.00281, 0.000835, 0.000241, 0.000069
        });

    /** By the stored bits, the step that rounds a standard normal value best. */
    private final double[] steps;

    private final double[] errors;

    Rounding(double[] steps, double[] errors) {
      this.steps = steps;
      this.errors = errors;
    }

    /** The mean squared error that so many bits leave of a standard normal value. */
    double error(int bits) {
      return errors[bits];
    }
  }

  /** A coordinate with less than this share of the mean variance is there only in case. */
  private static final double EMPTY = 2 * BitAllocation.LEAST_VARIANCE;

  /** A coordinate counts as at most this many steps beyond the last level. */
  private static final int BEYOND = 64;

  private final boolean trellis;

  /** The bits that are stored of each coordinate, and the bits of its level. */
  private final int[] widths;

  private final int[] levelWidths;
  private final int levelBytes;

  /** The coordinates that are not empty. */
  private final int[] used;

  private final double[] perDeviation;
  private final double[] perStep;
  private final double[] middles;

  /** What a step stands for. Rounding shrinks a value by its error, and this makes up for that. */
  private final double[] gains;

  /** Coordinate t has {@code widths[t]} bits, and usually about the size {@code deviations[t]}. */
  UniformLevels(int[] widths, double[] deviations, Rounding rounding) {
    this.widths = widths;
    trellis = rounding == Rounding.TRELLIS;
    levelWidths = Arrays.stream(widths).map(width -> trellis ? width + 1 : width).toArray();
    levelBytes = BitPacking.bytes(levelWidths);
    double least = EMPTY * Matrices.dot(deviations, deviations) / deviations.length;
    used =
        IntStream.range(0, widths.length)
            .filter(t -> deviations[t] * deviations[t] >= least)
            .toArray();
    perDeviation = each(t -> 1 / deviations[t]);
    perStep = each(t -> 1 / (rounding.steps[widths[t]] * deviations[t]));
    middles = each(t -> ((1 << levelWidths[t]) - 1) / 2.0);
    gains = each(t -> rounding.steps[widths[t]] * deviations[t] / (1 - rounding.error(widths[t])));
  }

  private double[] each(IntToDoubleFunction value) {
    return IntStream.range(0, widths.length).mapToDouble(value).toArray();
  }

  int size() {
    return widths.length;
  }

  /** The groups of 32 bits that hold the levels of an {@link OpenCode}. */
  int words() {
    return (levelBytes + 3) / 4;
  }

  /** Rounds r to y on a grid scaled to r, and stores that in a code from some byte on. */
  void round(double[] r, int[] stored, double[] y, byte[] code, int from) {
    double perRms = perRms(r, y);
    if (trellis) {
      for (int t = 0; t < r.length; t++) {
        y[t] =
            Math.max(
                -BEYOND,
                Math.min(2 * middles[t] + BEYOND, r[t] * perStep[t] * perRms + middles[t]));
      }
      Trellis.encode(y, widths, stored);
      int[] levels = Trellis.decode(stored, r.length);
      for (int t = 0; t < r.length; t++) {
        y[t] = levels[t];
      }
    } else {
      for (int t = 0; t < r.length; t++) {
        y[t] =
            Math.floor(
                Math.max(
                    0, Math.min(2 * middles[t], r[t] * perStep[t] * perRms + middles[t] + 0.5)));
      }
      for (int t = 0; t < r.length; t++) {
        stored[t] = (int) y[t];
      }
    }
    for (int t = 0; t < r.length; t++) {
      y[t] = (y[t] - middles[t]) * gains[t];
    }
    BitPacking.pack(stored, widths, code, from);
  }

  private double perRms(double[] r, double[] room) {
    for (int t = 0; t < r.length; t++) {
      room[t] = r[t] * perDeviation[t];
    }
    double rms = Math.sqrt(Matrices.dot(room, room, r.length) / r.length);
    if (used.length < r.length) {
      // Coordinates that stay empty would shrink the grid until it cut the others off.
      double squares = 0;
      for (int t : used) {
        squares += room[t] * room[t];
      }
      rms = Math.max(rms, Math.sqrt(squares / used.length));
    }
    return rms > 0 ? 1 / rms : 0;
  }

  private int[] levels(byte[] code, int from) {
    int[] stored = BitPacking.unpack(code, from, widths);
    return trellis ? Trellis.decode(stored, stored.length) : stored;
  }

  /** The scale times y. */
  double[] values(byte[] code, int from, double scale) {
    return values(levels(code, from), scale);
  }

  private double[] values(int[] levels, double scale) {
    double[] values = new double[levels.length];
    for (int t = 0; t < values.length; t++) {
      values[t] = (levels[t] - middles[t]) * gains[t] * scale;
    }
    return values;
  }

  /** The centroid's coordinates are null for the centroid at 0. */
  OpenCode open(CodeHeader header, byte[] code, int from, double[] centroid) {
    int[] levels = trellis || centroid != null ? levels(code, from) : null;
    double centroidDot = centroid == null ? 0 : Matrices.dot(values(levels, 1), centroid);
    if (!trellis) {
      return new OpenCode(header, code, from, centroidDot);
    }
    byte[] bits = new byte[levelBytes];
    BitPacking.pack(levels, levelWidths, bits, 0);
    return new OpenCode(header, bits, 0, centroidDot);
  }

  /**
   * For each bit of the levels, w such that y.q is the sum of w (bit - 1/2). Zeros fill the words.
   */
  double[] bitWeights(double[] q) {
    double[] weights = new double[Integer.SIZE * words()];
    for (int t = 0, bit = 0; t < widths.length; t++) {
      for (int b = 0; b < levelWidths[t]; b++) {
        weights[bit++] = q[t] * gains[t] * (1 << b);
      }
    }
    return weights;
  }

  void export(Npz file, String prefix) {
    file.integers(prefix + "widths", widths);
    file.integers(prefix + "used", used);
    file.numbers(prefix + "perDeviation", perDeviation);
    file.numbers(prefix + "perStep", perStep);
    file.numbers(prefix + "gains", gains);
  }
}
