package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Npz;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.maps.FloatMatrixMap;
import lowdim.internal.core.maps.Rotation;

/**
 * One way to quantize a residual: a random rotation or a fitted basis, and the levels to which the
 * resulting coordinates are rounded.
 */
final class Coder implements Serializable {
  private static final long serialVersionUID = 1L;

  private final int features;
  private final UniformLevels grid;

  /** One of these two is null. Of a rotation, only the first coordinates may be kept. */
  private final Rotation rotation;

  private final FloatMatrixMap basis;

  /** The coordinates of each centroid, which only searches need. */
  private transient volatile double[][] rotatedCentroids;

  Coder(int features, long seed, BitAllocation allocation, UniformLevels.Rounding rounding) {
    this.features = features;
    grid = new UniformLevels(allocation.widths(), allocation.deviations(), rounding);
    rotation = allocation.basis() == null ? new Rotation(features, seed, 0) : null;
    basis = allocation.basis() == null ? null : new FloatMatrixMap(allocation.basis());
  }

  UniformLevels grid() {
    return grid;
  }

  long denseWeights() {
    return basis == null ? 0 : basis.denseWeights();
  }

  /**
   * The coordinates of the rows. In haste, a basis works in floats, and a rotation overwrites the
   * rows.
   */
  double[][] rotate(VectorOps ops, double[][] rows, boolean haste) {
    if (basis == null) {
      double[][] rotated = haste ? rows : resized(rows, features);
      rotation.apply(ops, rotated);
      return grid.size() == features ? rotated : resized(rotated, grid.size());
    }
    return haste
        ? Arrays.stream(basis.applySingle(ops, Centroids.block(rows)))
            .map(Precision.DOUBLE::of)
            .toArray(double[][]::new)
        : basis.apply(ops, Centroids.block(rows));
  }

  /** The rows that have these coordinates, and nothing along those that were not kept. */
  double[][] undo(VectorOps ops, double[][] coordinates) {
    if (basis != null) {
      return basis.backwards(ops, coordinates);
    }
    double[][] rows = resized(coordinates, features);
    rotation.undo(ops, rows);
    return rows;
  }

  private static double[][] resized(double[][] rows, int length) {
    double[][] copies = new double[rows.length][];
    Arrays.setAll(copies, r -> Arrays.copyOf(rows[r], length));
    return copies;
  }

  /** The centroids are always the same. Threads that race here compute the same values. */
  double[] coordinates(Centroids centroids, int centroid) {
    double[][] known = rotatedCentroids;
    if (known == null) {
      known = rotate(VectorOps.active(), centroids.points(), false);
      rotatedCentroids = known;
    }
    return known[centroid];
  }

  void export(Npz file, String prefix, boolean single) {
    Steps.write(
        file,
        prefix + "rotation",
        features,
        steps -> {
          if (basis == null) {
            rotation.export(steps);
            if (grid.size() < features) {
              steps.select(IntStream.range(0, grid.size()).toArray());
            }
          } else if (single) {
            basis.exportSingle(steps);
          } else {
            basis.export(steps);
          }
        });
    grid.export(file, prefix);
  }
}
