package lowdim.internal.core.compute.simd;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** The Walsh-Hadamard transform, with the butterflies of the plain version in the same order. */
final class SimdHadamard {
  /** The last three stages span less than a vector, so they run on scalars. */
  static final int MIN_LENGTH = 8;

  private static final VectorSpecies<Double> SPECIES =
      DoubleVector.SPECIES_PREFERRED.length() > MIN_LENGTH
          ? DoubleVector.SPECIES_512
          : DoubleVector.SPECIES_PREFERRED;
  private static final int LANES = SPECIES.length();

  private SimdHadamard() {}

  static void acrossGroups(double[] values) {
    int half = values.length / 2;
    for (; half >= 4 * MIN_LENGTH; half /= 8) {
      threeStages(values, half / 4);
    }
    for (; half >= MIN_LENGTH; half /= 2) {
      oneStage(values, half);
    }
  }

  private static void threeStages(double[] v, int h) {
    // One flat loop, because the JIT sets up short inner loops at a cost above their work.
    for (int n = 0; n < v.length / 8; n += LANES) {
      int i = ((n & -h) << 3) | (n & (h - 1));
      DoubleVector v0 = DoubleVector.fromArray(SPECIES, v, i);
      DoubleVector v1 = DoubleVector.fromArray(SPECIES, v, i + h);
      DoubleVector v2 = DoubleVector.fromArray(SPECIES, v, i + 2 * h);
      DoubleVector v3 = DoubleVector.fromArray(SPECIES, v, i + 3 * h);
      DoubleVector v4 = DoubleVector.fromArray(SPECIES, v, i + 4 * h);
      DoubleVector v5 = DoubleVector.fromArray(SPECIES, v, i + 5 * h);
      DoubleVector v6 = DoubleVector.fromArray(SPECIES, v, i + 6 * h);
      DoubleVector v7 = DoubleVector.fromArray(SPECIES, v, i + 7 * h);
      DoubleVector a0 = v0.add(v4);
      DoubleVector a1 = v1.add(v5);
      DoubleVector a2 = v2.add(v6);
      DoubleVector a3 = v3.add(v7);
      DoubleVector a4 = v0.sub(v4);
      DoubleVector a5 = v1.sub(v5);
      DoubleVector a6 = v2.sub(v6);
      DoubleVector a7 = v3.sub(v7);
      v0 = a0.add(a2);
      v1 = a1.add(a3);
      v2 = a0.sub(a2);
      v3 = a1.sub(a3);
      v4 = a4.add(a6);
      v5 = a5.add(a7);
      v6 = a4.sub(a6);
      v7 = a5.sub(a7);
      v0.add(v1).intoArray(v, i);
      v0.sub(v1).intoArray(v, i + h);
      v2.add(v3).intoArray(v, i + 2 * h);
      v2.sub(v3).intoArray(v, i + 3 * h);
      v4.add(v5).intoArray(v, i + 4 * h);
      v4.sub(v5).intoArray(v, i + 5 * h);
      v6.add(v7).intoArray(v, i + 6 * h);
      v6.sub(v7).intoArray(v, i + 7 * h);
    }
  }

  private static void oneStage(double[] v, int h) {
    for (int n = 0; n < v.length / 2; n += LANES) {
      int i = ((n & -h) << 1) | (n & (h - 1));
      DoubleVector a = DoubleVector.fromArray(SPECIES, v, i);
      DoubleVector b = DoubleVector.fromArray(SPECIES, v, i + h);
      a.add(b).intoArray(v, i);
      a.sub(b).intoArray(v, i + h);
    }
  }

  static void lastThreeStages(double[] v) {
    for (int i = 0; i < v.length - 7; i += 8) {
      double a0 = v[i] + v[i + 4];
      double a1 = v[i + 1] + v[i + 5];
      double a2 = v[i + 2] + v[i + 6];
      double a3 = v[i + 3] + v[i + 7];
      double a4 = v[i] - v[i + 4];
      double a5 = v[i + 1] - v[i + 5];
      double a6 = v[i + 2] - v[i + 6];
      double a7 = v[i + 3] - v[i + 7];
      v[i] = (a0 + a2) + (a1 + a3);
      v[i + 1] = (a0 + a2) - (a1 + a3);
      v[i + 2] = (a0 - a2) + (a1 - a3);
      v[i + 3] = (a0 - a2) - (a1 - a3);
      v[i + 4] = (a4 + a6) + (a5 + a7);
      v[i + 5] = (a4 + a6) - (a5 + a7);
      v[i + 6] = (a4 - a6) + (a5 - a7);
      v[i + 7] = (a4 - a6) - (a5 - a7);
    }
  }
}
