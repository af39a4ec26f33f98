package lowdim.internal.core.compute.simd;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;
import lowdim.internal.core.compute.GatherTable;

/** A sparse product with one row in each lane, so that an entry costs one load for all of them. */
final class SimdGather {
  private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
  static final int LANES = SPECIES.length();

  private SimdGather() {}

  /** The number of rows is a multiple of {@link #LANES}. */
  static void addTo(GatherTable table, double[][] rows, double[][] sums) {
    double[] interleaved = new double[rows[0].length * LANES];
    double[] results = new double[table.outputs().length * LANES];
    int[] outputs = table.outputs();
    for (int first = 0; first < rows.length; first += LANES) {
      for (int lane = 0; lane < LANES; lane += 2) {
        interleave(rows[first + lane], rows[first + lane + 1], interleaved, lane);
      }
      multiply(table, interleaved, results);
      for (int lane = 0; lane < LANES; lane++) {
        double[] target = sums[first + lane];
        for (int slot = 0; slot < outputs.length; slot++) {
          target[outputs[slot]] += results[slot * LANES + lane];
        }
      }
    }
  }

  private static void interleave(double[] a, double[] b, double[] interleaved, int lane) {
    for (int j = 0; j < a.length; j++) {
      interleaved[j * LANES + lane] = a[j];
      interleaved[j * LANES + lane + 1] = b[j];
    }
  }

  private static void multiply(GatherTable table, double[] x, double[] results) {
    int[] starts = table.starts();
    int[] inputs = table.inputs();
    double[] weights = table.weights();
    for (int g = 0; g < starts.length - 1; g++) {
      DoubleVector s0 = DoubleVector.zero(SPECIES);
      DoubleVector s1 = s0;
      DoubleVector s2 = s0;
      DoubleVector s3 = s0;
      for (int e = starts[g], end = starts[g + 1]; e < end; e += GatherTable.GROUP) {
        s0 =
            DoubleVector.fromArray(SPECIES, x, inputs[e] * LANES)
                .fma(DoubleVector.broadcast(SPECIES, weights[e]), s0);
        s1 =
            DoubleVector.fromArray(SPECIES, x, inputs[e + 1] * LANES)
                .fma(DoubleVector.broadcast(SPECIES, weights[e + 1]), s1);
        s2 =
            DoubleVector.fromArray(SPECIES, x, inputs[e + 2] * LANES)
                .fma(DoubleVector.broadcast(SPECIES, weights[e + 2]), s2);
        s3 =
            DoubleVector.fromArray(SPECIES, x, inputs[e + 3] * LANES)
                .fma(DoubleVector.broadcast(SPECIES, weights[e + 3]), s3);
      }
      int at = GatherTable.GROUP * g * LANES;
      VectorClass.DOUBLES.cast(s0).intoArray(results, at);
      VectorClass.DOUBLES.cast(s1).intoArray(results, at + LANES);
      VectorClass.DOUBLES.cast(s2).intoArray(results, at + 2 * LANES);
      VectorClass.DOUBLES.cast(s3).intoArray(results, at + 3 * LANES);
    }
  }
}
