package lowdim.internal.core.compute.simd;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** The tile that fits 16 vector registers, and suits few outputs, in double precision. */
final class DoubleTile implements Tile<double[]> {
  private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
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
  public double[][] allocate(int rows, int length) {
    return new double[rows][length];
  }

  @Override
  public void add(
      double[][] rows, int first, int from, int to, double[] panel, double[][] sums, int at) {
    double[] x0 = rows[first];
    double[] x1 = rows[first + 1];
    double[] x2 = rows[first + 2];
    double[] x3 = rows[first + 3];
    double[] x4 = rows[first + 4];
    double[] x5 = rows[first + 5];
    DoubleVector s00 = DoubleVector.fromArray(SPECIES, sums[first], at);
    DoubleVector s01 = DoubleVector.fromArray(SPECIES, sums[first], at + LANES);
    DoubleVector s10 = DoubleVector.fromArray(SPECIES, sums[first + 1], at);
    DoubleVector s11 = DoubleVector.fromArray(SPECIES, sums[first + 1], at + LANES);
    DoubleVector s20 = DoubleVector.fromArray(SPECIES, sums[first + 2], at);
    DoubleVector s21 = DoubleVector.fromArray(SPECIES, sums[first + 2], at + LANES);
    DoubleVector s30 = DoubleVector.fromArray(SPECIES, sums[first + 3], at);
    DoubleVector s31 = DoubleVector.fromArray(SPECIES, sums[first + 3], at + LANES);
    DoubleVector s40 = DoubleVector.fromArray(SPECIES, sums[first + 4], at);
    DoubleVector s41 = DoubleVector.fromArray(SPECIES, sums[first + 4], at + LANES);
    DoubleVector s50 = DoubleVector.fromArray(SPECIES, sums[first + 5], at);
    DoubleVector s51 = DoubleVector.fromArray(SPECIES, sums[first + 5], at + LANES);
    // The breaks are never taken. See Tile.
    int negative = -1 - first;
    for (int j = from, p = 0; j < to; j++, p += WIDTH) {
      DoubleVector w0 = DoubleVector.fromArray(SPECIES, panel, p);
      DoubleVector w1 = DoubleVector.fromArray(SPECIES, panel, p + LANES);
      DoubleVector x = DoubleVector.broadcast(SPECIES, x0[j]);
      s00 = x.fma(w0, s00);
      s01 = x.fma(w1, s01);
      x = DoubleVector.broadcast(SPECIES, x1[j]);
      s10 = x.fma(w0, s10);
      s11 = x.fma(w1, s11);
      if (j == negative) {
        break;
      }
      x = DoubleVector.broadcast(SPECIES, x2[j]);
      s20 = x.fma(w0, s20);
      s21 = x.fma(w1, s21);
      x = DoubleVector.broadcast(SPECIES, x3[j]);
      s30 = x.fma(w0, s30);
      s31 = x.fma(w1, s31);
      if (j == negative - 1) {
        break;
      }
      x = DoubleVector.broadcast(SPECIES, x4[j]);
      s40 = x.fma(w0, s40);
      s41 = x.fma(w1, s41);
      x = DoubleVector.broadcast(SPECIES, x5[j]);
      s50 = x.fma(w0, s50);
      s51 = x.fma(w1, s51);
    }
    VectorClass.DOUBLES.cast(s00).intoArray(sums[first], at);
    VectorClass.DOUBLES.cast(s01).intoArray(sums[first], at + LANES);
    VectorClass.DOUBLES.cast(s10).intoArray(sums[first + 1], at);
    VectorClass.DOUBLES.cast(s11).intoArray(sums[first + 1], at + LANES);
    VectorClass.DOUBLES.cast(s20).intoArray(sums[first + 2], at);
    VectorClass.DOUBLES.cast(s21).intoArray(sums[first + 2], at + LANES);
    VectorClass.DOUBLES.cast(s30).intoArray(sums[first + 3], at);
    VectorClass.DOUBLES.cast(s31).intoArray(sums[first + 3], at + LANES);
    VectorClass.DOUBLES.cast(s40).intoArray(sums[first + 4], at);
    VectorClass.DOUBLES.cast(s41).intoArray(sums[first + 4], at + LANES);
    VectorClass.DOUBLES.cast(s50).intoArray(sums[first + 5], at);
    VectorClass.DOUBLES.cast(s51).intoArray(sums[first + 5], at + LANES);
  }

  @Override
  public int panelsForRow() {
    return 4;
  }

  @Override
  public void addRow(double[] row, int from, int to, double[][] panels, double[] sums, int at) {
    double[] a = panels[0];
    double[] b = panels[1];
    double[] c = panels[2];
    double[] d = panels[3];
    DoubleVector s0 = DoubleVector.fromArray(SPECIES, sums, at);
    DoubleVector s1 = DoubleVector.fromArray(SPECIES, sums, at + LANES);
    DoubleVector s2 = DoubleVector.fromArray(SPECIES, sums, at + 2 * LANES);
    DoubleVector s3 = DoubleVector.fromArray(SPECIES, sums, at + 3 * LANES);
    DoubleVector s4 = DoubleVector.fromArray(SPECIES, sums, at + 4 * LANES);
    DoubleVector s5 = DoubleVector.fromArray(SPECIES, sums, at + 5 * LANES);
    DoubleVector s6 = DoubleVector.fromArray(SPECIES, sums, at + 6 * LANES);
    DoubleVector s7 = DoubleVector.fromArray(SPECIES, sums, at + 7 * LANES);
    for (int j = from, p = 0; j < to; j++, p += WIDTH) {
      DoubleVector x = DoubleVector.broadcast(SPECIES, row[j]);
      s0 = x.fma(DoubleVector.fromArray(SPECIES, a, p), s0);
      s1 = x.fma(DoubleVector.fromArray(SPECIES, a, p + LANES), s1);
      s2 = x.fma(DoubleVector.fromArray(SPECIES, b, p), s2);
      s3 = x.fma(DoubleVector.fromArray(SPECIES, b, p + LANES), s3);
      s4 = x.fma(DoubleVector.fromArray(SPECIES, c, p), s4);
      s5 = x.fma(DoubleVector.fromArray(SPECIES, c, p + LANES), s5);
      s6 = x.fma(DoubleVector.fromArray(SPECIES, d, p), s6);
      s7 = x.fma(DoubleVector.fromArray(SPECIES, d, p + LANES), s7);
    }
    VectorClass.DOUBLES.cast(s0).intoArray(sums, at);
    VectorClass.DOUBLES.cast(s1).intoArray(sums, at + LANES);
    VectorClass.DOUBLES.cast(s2).intoArray(sums, at + 2 * LANES);
    VectorClass.DOUBLES.cast(s3).intoArray(sums, at + 3 * LANES);
    VectorClass.DOUBLES.cast(s4).intoArray(sums, at + 4 * LANES);
    VectorClass.DOUBLES.cast(s5).intoArray(sums, at + 5 * LANES);
    VectorClass.DOUBLES.cast(s6).intoArray(sums, at + 6 * LANES);
    VectorClass.DOUBLES.cast(s7).intoArray(sums, at + 7 * LANES);
  }
}
