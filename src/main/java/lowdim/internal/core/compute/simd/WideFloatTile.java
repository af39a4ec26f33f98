package lowdim.internal.core.compute.simd;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** The tile for processors with 32 vector registers, in single precision. */
final class WideFloatTile implements Tile<float[]> {
  private static final VectorSpecies<Float> SPECIES = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = SPECIES.length();
  private static final int WIDTH = 4 * LANES;

  @Override
  public int height() {
    return 4;
  }

  @Override
  public int width() {
    return WIDTH;
  }

  @Override
  public float[][] allocate(int rows, int length) {
    return new float[rows][length];
  }

  @Override
  public void add(
      float[][] rows, int first, int from, int to, float[] panel, float[][] sums, int at) {
    float[] x0 = rows[first];
    float[] x1 = rows[first + 1];
    float[] x2 = rows[first + 2];
    float[] x3 = rows[first + 3];
    FloatVector s00 = FloatVector.fromArray(SPECIES, sums[first], at);
    FloatVector s01 = FloatVector.fromArray(SPECIES, sums[first], at + LANES);
    FloatVector s02 = FloatVector.fromArray(SPECIES, sums[first], at + 2 * LANES);
    FloatVector s03 = FloatVector.fromArray(SPECIES, sums[first], at + 3 * LANES);
    FloatVector s10 = FloatVector.fromArray(SPECIES, sums[first + 1], at);
    FloatVector s11 = FloatVector.fromArray(SPECIES, sums[first + 1], at + LANES);
    FloatVector s12 = FloatVector.fromArray(SPECIES, sums[first + 1], at + 2 * LANES);
    FloatVector s13 = FloatVector.fromArray(SPECIES, sums[first + 1], at + 3 * LANES);
    FloatVector s20 = FloatVector.fromArray(SPECIES, sums[first + 2], at);
    FloatVector s21 = FloatVector.fromArray(SPECIES, sums[first + 2], at + LANES);
    FloatVector s22 = FloatVector.fromArray(SPECIES, sums[first + 2], at + 2 * LANES);
    FloatVector s23 = FloatVector.fromArray(SPECIES, sums[first + 2], at + 3 * LANES);
    FloatVector s30 = FloatVector.fromArray(SPECIES, sums[first + 3], at);
    FloatVector s31 = FloatVector.fromArray(SPECIES, sums[first + 3], at + LANES);
    FloatVector s32 = FloatVector.fromArray(SPECIES, sums[first + 3], at + 2 * LANES);
    FloatVector s33 = FloatVector.fromArray(SPECIES, sums[first + 3], at + 3 * LANES);
    for (int j = from, p = 0; j < to; j++, p += WIDTH) {
      FloatVector w0 = FloatVector.fromArray(SPECIES, panel, p);
      FloatVector w1 = FloatVector.fromArray(SPECIES, panel, p + LANES);
      FloatVector w2 = FloatVector.fromArray(SPECIES, panel, p + 2 * LANES);
      FloatVector w3 = FloatVector.fromArray(SPECIES, panel, p + 3 * LANES);
      FloatVector x = FloatVector.broadcast(SPECIES, x0[j]);
      s00 = x.fma(w0, s00);
      s01 = x.fma(w1, s01);
      s02 = x.fma(w2, s02);
      s03 = x.fma(w3, s03);
      x = FloatVector.broadcast(SPECIES, x1[j]);
      s10 = x.fma(w0, s10);
      s11 = x.fma(w1, s11);
      s12 = x.fma(w2, s12);
      s13 = x.fma(w3, s13);
      x = FloatVector.broadcast(SPECIES, x2[j]);
      s20 = x.fma(w0, s20);
      s21 = x.fma(w1, s21);
      s22 = x.fma(w2, s22);
      s23 = x.fma(w3, s23);
      x = FloatVector.broadcast(SPECIES, x3[j]);
      s30 = x.fma(w0, s30);
      s31 = x.fma(w1, s31);
      s32 = x.fma(w2, s32);
      s33 = x.fma(w3, s33);
    }
    VectorClass.FLOATS.cast(s00).intoArray(sums[first], at);
    VectorClass.FLOATS.cast(s01).intoArray(sums[first], at + LANES);
    VectorClass.FLOATS.cast(s02).intoArray(sums[first], at + 2 * LANES);
    VectorClass.FLOATS.cast(s03).intoArray(sums[first], at + 3 * LANES);
    VectorClass.FLOATS.cast(s10).intoArray(sums[first + 1], at);
    VectorClass.FLOATS.cast(s11).intoArray(sums[first + 1], at + LANES);
    VectorClass.FLOATS.cast(s12).intoArray(sums[first + 1], at + 2 * LANES);
    VectorClass.FLOATS.cast(s13).intoArray(sums[first + 1], at + 3 * LANES);
    VectorClass.FLOATS.cast(s20).intoArray(sums[first + 2], at);
    VectorClass.FLOATS.cast(s21).intoArray(sums[first + 2], at + LANES);
    VectorClass.FLOATS.cast(s22).intoArray(sums[first + 2], at + 2 * LANES);
    VectorClass.FLOATS.cast(s23).intoArray(sums[first + 2], at + 3 * LANES);
    VectorClass.FLOATS.cast(s30).intoArray(sums[first + 3], at);
    VectorClass.FLOATS.cast(s31).intoArray(sums[first + 3], at + LANES);
    VectorClass.FLOATS.cast(s32).intoArray(sums[first + 3], at + 2 * LANES);
    VectorClass.FLOATS.cast(s33).intoArray(sums[first + 3], at + 3 * LANES);
  }

  @Override
  public int panelsForRow() {
    return 1;
  }

  @Override
  public void addRow(float[] row, int from, int to, float[][] panels, float[] sums, int at) {
    float[] a = panels[0];
    FloatVector s0 = FloatVector.fromArray(SPECIES, sums, at);
    FloatVector s1 = FloatVector.fromArray(SPECIES, sums, at + LANES);
    FloatVector s2 = FloatVector.fromArray(SPECIES, sums, at + 2 * LANES);
    FloatVector s3 = FloatVector.fromArray(SPECIES, sums, at + 3 * LANES);
    for (int j = from, p = 0; j < to; j++, p += WIDTH) {
      FloatVector x = FloatVector.broadcast(SPECIES, row[j]);
      s0 = x.fma(FloatVector.fromArray(SPECIES, a, p), s0);
      s1 = x.fma(FloatVector.fromArray(SPECIES, a, p + LANES), s1);
      s2 = x.fma(FloatVector.fromArray(SPECIES, a, p + 2 * LANES), s2);
      s3 = x.fma(FloatVector.fromArray(SPECIES, a, p + 3 * LANES), s3);
    }
    VectorClass.FLOATS.cast(s0).intoArray(sums, at);
    VectorClass.FLOATS.cast(s1).intoArray(sums, at + LANES);
    VectorClass.FLOATS.cast(s2).intoArray(sums, at + 2 * LANES);
    VectorClass.FLOATS.cast(s3).intoArray(sums, at + 3 * LANES);
  }
}
