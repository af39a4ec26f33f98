package lowdim.internal.core.compute.simd;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** The tile that fits 16 vector registers, and suits few outputs, in single precision. */
final class FloatTile implements Tile<float[]> {
  private static final VectorSpecies<Float> SPECIES = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = SPECIES.length();
  private static final int WIDTH = 2 * LANES;

  @Override
  public int height() {
    return 6;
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
    float[] x4 = rows[first + 4];
    float[] x5 = rows[first + 5];
    FloatVector s00 = FloatVector.fromArray(SPECIES, sums[first], at);
    FloatVector s01 = FloatVector.fromArray(SPECIES, sums[first], at + LANES);
    FloatVector s10 = FloatVector.fromArray(SPECIES, sums[first + 1], at);
    FloatVector s11 = FloatVector.fromArray(SPECIES, sums[first + 1], at + LANES);
    FloatVector s20 = FloatVector.fromArray(SPECIES, sums[first + 2], at);
    FloatVector s21 = FloatVector.fromArray(SPECIES, sums[first + 2], at + LANES);
    FloatVector s30 = FloatVector.fromArray(SPECIES, sums[first + 3], at);
    FloatVector s31 = FloatVector.fromArray(SPECIES, sums[first + 3], at + LANES);
    FloatVector s40 = FloatVector.fromArray(SPECIES, sums[first + 4], at);
    FloatVector s41 = FloatVector.fromArray(SPECIES, sums[first + 4], at + LANES);
    FloatVector s50 = FloatVector.fromArray(SPECIES, sums[first + 5], at);
    FloatVector s51 = FloatVector.fromArray(SPECIES, sums[first + 5], at + LANES);
    // The breaks are never taken. See Tile.
    int negative = -1 - first;
    for (int j = from, p = 0; j < to; j++, p += WIDTH) {
      FloatVector w0 = FloatVector.fromArray(SPECIES, panel, p);
      FloatVector w1 = FloatVector.fromArray(SPECIES, panel, p + LANES);
      FloatVector x = FloatVector.broadcast(SPECIES, x0[j]);
      s00 = x.fma(w0, s00);
      s01 = x.fma(w1, s01);
      x = FloatVector.broadcast(SPECIES, x1[j]);
      s10 = x.fma(w0, s10);
      s11 = x.fma(w1, s11);
      if (j == negative) {
        break;
      }
      x = FloatVector.broadcast(SPECIES, x2[j]);
      s20 = x.fma(w0, s20);
      s21 = x.fma(w1, s21);
      x = FloatVector.broadcast(SPECIES, x3[j]);
      s30 = x.fma(w0, s30);
      s31 = x.fma(w1, s31);
      if (j == negative - 1) {
        break;
      }
      x = FloatVector.broadcast(SPECIES, x4[j]);
      s40 = x.fma(w0, s40);
      s41 = x.fma(w1, s41);
      x = FloatVector.broadcast(SPECIES, x5[j]);
      s50 = x.fma(w0, s50);
      s51 = x.fma(w1, s51);
    }
    VectorClass.FLOATS.cast(s00).intoArray(sums[first], at);
    VectorClass.FLOATS.cast(s01).intoArray(sums[first], at + LANES);
    VectorClass.FLOATS.cast(s10).intoArray(sums[first + 1], at);
    VectorClass.FLOATS.cast(s11).intoArray(sums[first + 1], at + LANES);
    VectorClass.FLOATS.cast(s20).intoArray(sums[first + 2], at);
    VectorClass.FLOATS.cast(s21).intoArray(sums[first + 2], at + LANES);
    VectorClass.FLOATS.cast(s30).intoArray(sums[first + 3], at);
    VectorClass.FLOATS.cast(s31).intoArray(sums[first + 3], at + LANES);
    VectorClass.FLOATS.cast(s40).intoArray(sums[first + 4], at);
    VectorClass.FLOATS.cast(s41).intoArray(sums[first + 4], at + LANES);
    VectorClass.FLOATS.cast(s50).intoArray(sums[first + 5], at);
    VectorClass.FLOATS.cast(s51).intoArray(sums[first + 5], at + LANES);
  }

  @Override
  public int panelsForRow() {
    return 4;
  }

  @Override
  public void addRow(float[] row, int from, int to, float[][] panels, float[] sums, int at) {
    float[] a = panels[0];
    float[] b = panels[1];
    float[] c = panels[2];
    float[] d = panels[3];
    FloatVector s0 = FloatVector.fromArray(SPECIES, sums, at);
    FloatVector s1 = FloatVector.fromArray(SPECIES, sums, at + LANES);
    FloatVector s2 = FloatVector.fromArray(SPECIES, sums, at + 2 * LANES);
    FloatVector s3 = FloatVector.fromArray(SPECIES, sums, at + 3 * LANES);
    FloatVector s4 = FloatVector.fromArray(SPECIES, sums, at + 4 * LANES);
    FloatVector s5 = FloatVector.fromArray(SPECIES, sums, at + 5 * LANES);
    FloatVector s6 = FloatVector.fromArray(SPECIES, sums, at + 6 * LANES);
    FloatVector s7 = FloatVector.fromArray(SPECIES, sums, at + 7 * LANES);
    for (int j = from, p = 0; j < to; j++, p += WIDTH) {
      FloatVector x = FloatVector.broadcast(SPECIES, row[j]);
      s0 = x.fma(FloatVector.fromArray(SPECIES, a, p), s0);
      s1 = x.fma(FloatVector.fromArray(SPECIES, a, p + LANES), s1);
      s2 = x.fma(FloatVector.fromArray(SPECIES, b, p), s2);
      s3 = x.fma(FloatVector.fromArray(SPECIES, b, p + LANES), s3);
      s4 = x.fma(FloatVector.fromArray(SPECIES, c, p), s4);
      s5 = x.fma(FloatVector.fromArray(SPECIES, c, p + LANES), s5);
      s6 = x.fma(FloatVector.fromArray(SPECIES, d, p), s6);
      s7 = x.fma(FloatVector.fromArray(SPECIES, d, p + LANES), s7);
    }
    VectorClass.FLOATS.cast(s0).intoArray(sums, at);
    VectorClass.FLOATS.cast(s1).intoArray(sums, at + LANES);
    VectorClass.FLOATS.cast(s2).intoArray(sums, at + 2 * LANES);
    VectorClass.FLOATS.cast(s3).intoArray(sums, at + 3 * LANES);
    VectorClass.FLOATS.cast(s4).intoArray(sums, at + 4 * LANES);
    VectorClass.FLOATS.cast(s5).intoArray(sums, at + 5 * LANES);
    VectorClass.FLOATS.cast(s6).intoArray(sums, at + 6 * LANES);
    VectorClass.FLOATS.cast(s7).intoArray(sums, at + 7 * LANES);
  }
}
