package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.codes.UniformLevels.Rounding;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Npz;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;

/**
 * Encodes rows as compact codes, as RaBitQ and EDEN do. A row minus its nearest centroid c is
 * rotated, which gives r, and r is rounded to y. With s = r.r / y.r, the product s y.(q - c)
 * estimates r.(q - c) for any rotated query q, without bias over the draws of the rotation.
 *
 * <p>A quantizer with a {@code bytes} budget has two {@link Coder}s. The first uses the fitted
 * basis. A row that this basis suits badly gets the second, a plain rotation with as many bits.
 * Codes of version 1 have one centroid and one coder.
 *
 * <p>A quantizer is immutable, and a code has the same bits whatever the row's storage, the vector
 * operations, and the other rows of its block.
 */
public final class Quantizer implements Serializable {
  private static final long serialVersionUID = 1L;

  /** A code makes every row dense, and beyond this it would be larger than a sparse row. */
  public static final int WIDEST = 1 << 16;

  /**
   * Neighbours also agree a little along the coordinates that got no bits, so this share of their
   * squared length is added to r.r in the scale.
   */
  private static final double DROPPED_SHARE = 0.1;

  /** The fitted basis may leave this many times the error that a plain rotation is expected to. */
  private static final double TOLERANCE = 1.15;

  private final Preprocessing preprocessing;
  private final double[] centre;
  private final double unit;
  private final long id;
  private final Centroids centroids;
  private final Coder[] coders;
  private final CodeLayout layout;

  /** A row that loses a larger share of its squared length to the first coder gets the second. */
  private final double mostLoss;

  Quantizer(QuantizerSpec spec, Preprocessing preprocessing, long id) {
    this.preprocessing = preprocessing;
    this.id = id;
    centre = spec.centering().mean();
    unit = spec.centering().unit();
    centroids = new Centroids(spec.centroids());
    int features = centre.length;
    if (spec.budget() == 0) {
      coders = new Coder[] {new Coder(features, spec.seed(), spec.allocation(), Rounding.SCALAR)};
      mostLoss = 1;
      int levelBytes = BitPacking.bytes(spec.allocation().widths());
      layout =
          new CodeLayout(
              spec.version(), id, CodeLayout.HEADER_BYTES, levelBytes, centroids.count(), 1);
    } else {
      int bits = QuantizerSpec.levelBits(spec.budget(), features);
      BitAllocation plain = BitAllocation.even(features, bits);
      coders =
          Stream.of(spec.allocation(), plain)
              .map(allocation -> new Coder(features, spec.seed(), allocation, Rounding.TRELLIS))
              .toArray(Coder[]::new);
      mostLoss = TOLERANCE * plain.evenLoss(features);
      int headerBytes = CodeLayout.headerBytes(spec.budget(), features);
      layout =
          new CodeLayout(spec.version(), id, headerBytes, bits / Byte.SIZE, centroids.count(), 2);
    }
  }

  /** Its outputs are the features that {@link #decode} gives. */
  public Preprocessing preprocessing() {
    return preprocessing;
  }

  public Metric metric() {
    return preprocessing.metric();
  }

  /** The {@link Metric#length} that the estimate of a {@link LookupTable} stands for. */
  public double length(double estimate) {
    return isDot() ? squared(estimate) : Math.sqrt(Math.max(0, estimate)) * unit;
  }

  /** Likewise the {@link Metric#squared}. */
  public double squared(double estimate) {
    return isDot() ? estimate * unit * unit / 2 + 0.0 : estimate * unit * unit;
  }

  private boolean isDot() {
    return metric() == Metric.DOT;
  }

  public CodeLayout layout() {
    return layout;
  }

  /** The same for two quantizers only if their codes mean the same. */
  public String id() {
    return HexFormat.of().toHexDigits(id);
  }

  /** What a length of 1 in a code or a {@link LookupTable} stands for. */
  public double unit() {
    return unit;
  }

  /** As {@link RowMap#denseWeights}. */
  public long denseWeights() {
    return preprocessing.denseWeights() + centroids.denseWeights() + coders[0].denseWeights();
  }

  /** A code for each row, or null where the row is too large for one. */
  public byte[][] encode(VectorOps ops, RowBlock block) {
    double[][] rows = centred(ops, block, centre);
    double[] squares = new double[rows.length];
    Arrays.setAll(squares, r -> Matrices.dot(rows[r], rows[r]));
    int[] homes = centroids.nearest(ops, rows, squares);
    for (int r = 0; r < rows.length; r++) {
      centroids.add(-1, homes[r], rows[r]);
    }
    double[][] rotated = coders[0].rotate(ops, rows, true);
    int[] stored = new int[centre.length];
    double[] y = new double[centre.length];
    byte[][] codes = new byte[rows.length][];
    for (int r = 0; r < codes.length; r++) {
      if (!(squares[r] <= CodeLayout.LARGEST)) {
        continue;
      }
      codes[r] = new byte[layout.bytes()];
      double square = homes[r] == 0 ? squares[r] : Matrices.dot(rows[r], rows[r]);
      boolean directionless = preprocessing.isDirectionless(block, r);
      coders[0].grid().round(rotated[r], stored, y, codes[r], layout.headerBytes());
      double scale = scale(square, rotated[r], y);
      int coder = coders.length > 1 && !suits(square, rotated[r], y, scale) ? 1 : 0;
      if (coder == 1) {
        double[] plain = coders[1].rotate(ops, new double[][] {rows[r]}, true)[0];
        coders[1].grid().round(plain, stored, y, codes[r], layout.headerBytes());
        scale = scale(square, plain, y);
      }
      layout.write(new CodeHeader(homes[r], coder, directionless, square, scale), codes[r]);
    }
    return codes;
  }

  private double scale(double square, double[] r, double[] y) {
    double along = Matrices.dot(r, y);
    double kept = Matrices.dot(r, r);
    double dropped = layout.version() == 1 ? 0 : DROPPED_SHARE * (square - kept);
    return along > 0 ? (kept + dropped) / along : 0;
  }

  /** Whether the best multiple of y leaves little enough of the row, and the header holds s. */
  private boolean suits(double square, double[] r, double[] y, double scale) {
    double along = Matrices.dot(r, y);
    return square - along * along / Matrices.dot(y, y, r.length) <= mostLoss * square
        && scale <= CodeLayout.LARGEST_RATIO * Math.sqrt(square);
  }

  /** The rows s y, rotated back and moved back from their centroids. */
  public double[][] decode(VectorOps ops, byte[][] codes) {
    CodeHeader[] headers = Arrays.stream(codes).map(layout::header).toArray(CodeHeader[]::new);
    double[][] rows = centred(ops, headers, coordinates(headers, codes));
    for (int r = 0; r < rows.length; r++) {
      Matrices.scale(rows[r], unit);
      Axpy.add(1, centre, rows[r]);
      if (headers[r].directionless()) {
        Arrays.fill(rows[r], 0);
      }
    }
    return rows;
  }

  /**
   * Queries in the form that {@link #probes} takes: centred unless under dot, and then 1 without a
   * direction.
   */
  public Point[] queries(VectorOps ops, Point[] rows) {
    RowBlock block = RowBlock.of(rows);
    double[][] centred = centred(ops, block, isDot() ? new double[centre.length] : centre);
    Point[] queries = new Point[rows.length];
    for (int r = 0; r < rows.length; r++) {
      if (!(Matrices.dot(centred[r], centred[r]) <= CodeLayout.LARGEST)) {
        throw new BadInputException(
            "A query is so far from the rows that the quantizer was fitted on that its distances"
                + " overflow. Scale such rows down, or leave them out.");
      }
      double[] values = Arrays.copyOf(centred[r], centre.length + 1);
      values[centre.length] = preprocessing.isDirectionless(block, r) ? 1 : 0;
      queries[r] = Point.dense(values);
    }
    return queries;
  }

  public LookupTable[] probes(VectorOps ops, Point[] queries) {
    double[][] rows = new double[queries.length][];
    Arrays.setAll(rows, q -> Arrays.copyOf(queries[q].values(), centre.length));
    double[][] distances = toCentroids(ops, rows);
    // A query is not measured from a centroid, so in a far group it needs all its digits.
    double[][] rotated = coders[0].rotate(ops, rows, layout.version() == 1);
    LookupTable[] probes = new LookupTable[rows.length];
    Arrays.setAll(
        probes,
        q -> probe(ops, rows[q], rotated[q], distances[q], queries[q].values()[centre.length] > 0));
    return probes;
  }

  private double[][] toCentroids(VectorOps ops, double[][] queries) {
    if (!isDot()) {
      return centroids.squaredDistances(ops, queries);
    }
    double[][] scores = centroids.products(ops, queries);
    for (int q = 0; q < scores.length; q++) {
      double withMean = Matrices.dot(queries[q], centre) / unit;
      for (int c = 0; c < scores[q].length; c++) {
        scores[q][c] = -2 * (withMean + scores[q][c]);
      }
    }
    return scores;
  }

  /** The rows that some codes stand for, in the coordinates of {@link #queries}. */
  public double[][] asQueries(VectorOps ops, byte[][] codes) {
    CodeHeader[] headers = Arrays.stream(codes).map(layout::header).toArray(CodeHeader[]::new);
    double[][] rows = centred(ops, headers, coordinates(headers, codes));
    for (int r = 0; isDot() && r < rows.length; r++) {
      Axpy.add(1 / unit, centre, rows[r]);
    }
    return rows;
  }

  /** The queries for the rows that some codes stand for. */
  public LookupTable[] probes(VectorOps ops, byte[][] codes) {
    if (isDot()) {
      return probes(
          ops,
          Arrays.stream(asQueries(ops, codes))
              .map(row -> Point.dense(Arrays.copyOf(row, row.length + 1)))
              .toArray(Point[]::new));
    }
    CodeHeader[] headers = Arrays.stream(codes).map(layout::header).toArray(CodeHeader[]::new);
    double[][] own = coordinates(headers, codes);
    LookupTable[] probes = new LookupTable[codes.length];
    if (coders.length * centroids.count() == 1) {
      Arrays.setAll(
          probes,
          q ->
              probe(
                  ops,
                  null,
                  own[q],
                  new double[] {headers[q].squaredLength()},
                  headers[q].directionless()));
      return probes;
    }
    double[][] rows = centred(ops, headers, own);
    double[][] rotated = coders[0].rotate(ops, rows, false);
    double[][] distances = centroids.squaredDistances(ops, rows);
    for (int q = 0; q < probes.length; q++) {
      // The header knows the row's distance from its centroid better than s y does.
      double excess = Matrices.dot(own[q], own[q]) - headers[q].squaredLength();
      double[] corrected = Arrays.stream(distances[q]).map(distance -> distance - excess).toArray();
      probes[q] = probe(ops, rows[q], rotated[q], corrected, headers[q].directionless());
    }
    return probes;
  }

  private LookupTable probe(
      VectorOps ops, double[] row, double[] rotated, double[] distances, boolean directionless) {
    return new LookupTable(
        coder ->
            coders[coder]
                .grid()
                .bitWeights(
                    coder == 0 ? rotated : coders[1].rotate(ops, new double[][] {row}, false)[0]),
        distances,
        directionless,
        unit);
  }

  /**
   * Under dot, a code's length and its product with its centroid play no part, and are given as 0.
   */
  public OpenCode open(byte[] code) {
    CodeHeader stored = layout.header(code);
    CodeHeader header =
        isDot()
            ? new CodeHeader(stored.centroid(), stored.coder(), false, 0, stored.scale())
            : stored;
    Coder coder = coders[header.coder()];
    double[] centroid =
        header.centroid() == 0 || isDot() ? null : coder.coordinates(centroids, header.centroid());
    return coder.grid().open(header, code, layout.headerBytes(), centroid);
  }

  /** The number of {@linkplain OpenCode#word words} in a coder's codes. */
  public int words(int coder) {
    return coders[coder].grid().words();
  }

  /** Adds what src/main/FORMATS.md lists for a quantizer. */
  public void export(Npz file) {
    Steps.write(
        file,
        "codes.intake",
        preprocessing.inputs(),
        steps -> {
          preprocessing.export(steps);
          steps.subtract(centre);
          steps.multiply(1 / unit);
        });
    file.whole("codes.id", id);
    file.whole("codes.cosine", metric() == Metric.COSINE ? 1 : 0);
    if (isDot()) {
      file.numbers("codes.dotMean", centre);
    }
    file.number("codes.unit", unit);
    coders[0].export(file, "codes.", layout.version() == 1);
    if (layout.version() > 1) {
      file.floatMatrix(
          "codes.centroids",
          centroids.count(),
          centre.length,
          c -> Precision.SINGLE.of(centroids.points()[c]));

      file.whole("codes.headerBytes", layout.headerBytes());
    }
    if (coders.length > 1) {
      file.number("codes.mostLoss", mostLoss);
      coders[1].export(file, "codes.plain.", false);
    }
  }

  private double[][] coordinates(CodeHeader[] headers, byte[][] codes) {
    double[][] rows = new double[codes.length][];
    Arrays.setAll(
        rows,
        r ->
            coders[headers[r].coder()]
                .grid()
                .values(codes[r], layout.headerBytes(), headers[r].scale()));
    return rows;
  }

  private double[][] centred(VectorOps ops, CodeHeader[] headers, double[][] coordinates) {
    double[][] rows = new double[headers.length][];
    for (int coder = 0; coder < coders.length; coder++) {
      int wanted = coder;
      int[] own =
          IntStream.range(0, rows.length).filter(r -> headers[r].coder() == wanted).toArray();
      double[][] residuals =
          coders[coder].undo(
              ops, Arrays.stream(own).mapToObj(r -> coordinates[r]).toArray(double[][]::new));
      for (int i = 0; i < own.length; i++) {
        rows[own[i]] = residuals[i];
        centroids.add(1, headers[own[i]].centroid(), residuals[i]);
      }
    }
    return rows;
  }

  private double[][] centred(VectorOps ops, RowBlock block, double[] origin) {
    double[][] rows = preprocessing.apply(ops, block);
    for (double[] row : rows) {
      Centering.centre(row, origin, unit);
    }
    return rows;
  }
}
