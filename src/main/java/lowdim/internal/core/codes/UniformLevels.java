package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import lowdim.internal.core.export.Npz;
import lowdim.internal.core.linalg.Matrices;

/**
 * The evenly spaced levels to which coordinates are rounded. Even spacing makes a level a weighted
 * sum of its bits, so one search serves codes of any widths.
 */
final class UniformLevels implements Serializable {
  private static final long serialVersionUID = 1L;

  /**
   * By the number of bits, the step that rounds a standard normal value best. Part of the format.
   */
  private static final double[] STEPS = {0, 1.596, 0.996, 0.586, 0.335, 0.188, 0.104, 0.057, 0.031};

  /** The mean squared error that this leaves. Part of the format. */
  private static final double[] ERRORS = {
    1, 0.3634, 0.1188, 0.03744, 0.01154, 0.003495, 0.00104, 0.000304, 0.000088
  };

  /** A coordinate with less than this share of the mean variance is there only in case. */
  private static final double EMPTY = 2 * BitAllocation.LEAST_VARIANCE;

  private final int[] widths;

  /** The coordinates that are not empty. */
  private final int[] used;

  private final double[] perDeviation;
  private final double[] perStep;
  private final double[] middles;

  /** What a step stands for. Rounding shrinks a value by its error, and this makes up for that. */
  private final double[] gains;

  /** Coordinate t has {@code widths[t]} bits, and usually about the size {@code deviations[t]}. */
  UniformLevels(int[] widths, double[] deviations) {
    this.widths = widths;
    double least = EMPTY * Matrices.dot(deviations, deviations) / deviations.length;
    used =
        IntStream.range(0, widths.length)
            .filter(t -> deviations[t] * deviations[t] >= least)
            .toArray();
    perDeviation = each(t -> 1 / deviations[t]);
    perStep = each(t -> 1 / (STEPS[widths[t]] * deviations[t]));
    middles = each(t -> ((1 << widths[t]) - 1) / 2.0);
    gains = each(t -> STEPS[widths[t]] * deviations[t] / (1 - ERRORS[widths[t]]));
  }

  private double[] each(IntToDoubleFunction value) {
    return IntStream.range(0, widths.length).mapToDouble(value).toArray();
  }

  static double error(int bits) {
    return ERRORS[bits];
  }

  int size() {
    return widths.length;
  }

  /** Rounds r on a grid scaled to it, and returns the s at which s y.r is r.r. It uses the room. */
  double round(double[] r, int[] levels, double[] room) {
    for (int t = 0; t < room.length; t++) {
      room[t] = r[t] * perDeviation[t];
    }
    double rms = Math.sqrt(Matrices.dot(room, room) / r.length);
    if (used.length < r.length) {
      // Coordinates that stay empty would shrink the grid until it cut the others off.
      double squares = 0;
      for (int t : used) {
        squares += room[t] * room[t];
      }
      rms = Math.max(rms, Math.sqrt(squares / used.length));
    }
    double perRms = rms > 0 ? 1 / rms : 0;
    for (int t = 0; t < room.length; t++) {
      room[t] =
          Math.floor(
              Math.max(0, Math.min(2 * middles[t], r[t] * perStep[t] * perRms + middles[t] + 0.5)));
    }
    for (int t = 0; t < room.length; t++) {
      levels[t] = (int) room[t];
    }
    for (int t = 0; t < room.length; t++) {
      room[t] = (room[t] - middles[t]) * gains[t];
    }
    double along = Matrices.dot(room, r);
    return along > 0 ? Matrices.dot(r, r) / along : 0;
  }

  /** The scale times y. */
  double[] values(int[] levels, double scale) {
    double[] values = new double[levels.length];
    for (int t = 0; t < values.length; t++) {
      values[t] = (levels[t] - middles[t]) * gains[t] * scale;
    }
    return values;
  }

  /** For each bit of a code, w such that y.q is the sum of w (bit - 1/2). Zeros fill the rest. */
  double[] bitWeights(double[] q, int length) {
    double[] weights = new double[length];
    for (int t = 0, bit = 0; t < widths.length; t++) {
      for (int b = 0; b < widths[t]; b++) {
        weights[bit++] = q[t] * gains[t] * (1 << b);
      }
    }
    return weights;
  }

  void export(Npz file) {
    file.integers("codes.widths", widths);
    file.integers("codes.used", used);
    file.numbers("codes.perDeviation", perDeviation);
    file.numbers("codes.perStep", perStep);
    file.numbers("codes.gains", gains);
  }
}
