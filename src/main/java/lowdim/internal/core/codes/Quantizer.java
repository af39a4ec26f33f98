package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Npz;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.FloatMatrixMap;
import lowdim.internal.core.maps.Rotation;
import lowdim.internal.core.maps.RowMap;

/**
 * Makes codes, as RaBitQ and EDEN do. A row is centred and rotated, which gives r, and r is rounded
 * to y. With s = r.r / y.r, the product s y.q estimates r.q for any rotated query q, without bias
 * over the draws of the rotation.
 *
 * <p>It is immutable, and a code has the same bits whatever the row's storage, the vector
 * operations, and the other rows of its block.
 */
public final class Quantizer implements Serializable {
  private static final long serialVersionUID = 1L;

  /** A code makes every row dense, and beyond this it would be larger than a sparse row. */
  public static final int WIDEST = 1 << 16;

  private final Preprocessing preprocessing;
  private final double[] centre;
  private final double unit;
  private final long id;
  private final UniformLevels grid;
  private final CodeLayout layout;

  /** One of these two is null. */
  private final Rotation rotation;

  private final FloatMatrixMap basis;

  Quantizer(QuantizerSpec spec, Preprocessing preprocessing, long id) {
    this.preprocessing = preprocessing;
    this.id = id;
    centre = spec.centre();
    unit = spec.unit();
    grid = new UniformLevels(spec.widths(), spec.deviations());
    layout = new CodeLayout(spec.widths(), id);
    rotation = spec.basis() == null ? new Rotation(centre.length, spec.seed(), 0) : null;
    basis = spec.basis() == null ? null : new FloatMatrixMap(spec.basis());
  }

  /** Its outputs are the features that {@link #decode} gives. */
  public Preprocessing preprocessing() {
    return preprocessing;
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
    return preprocessing.denseWeights() + (basis == null ? 0 : basis.denseWeights());
  }

  /** A code for each row, or null where the row is too large for one. */
  public byte[][] encode(VectorOps ops, RowBlock rows) {
    double[] squares = new double[rows.size()];
    double[][] rotated = rotate(ops, rows, squares);
    int[] levels = new int[grid.size()];
    double[] room = new double[grid.size()];
    byte[][] codes = new byte[rotated.length][];
    for (int r = 0; r < codes.length; r++) {
      if (squares[r] <= CodeLayout.LARGEST) {
        double scale = grid.round(rotated[r], levels, room);
        codes[r] = layout.pack(squares[r], preprocessing.isDirectionless(rows, r), scale, levels);
      }
    }
    return codes;
  }

  /** The rows s y, rotated back and moved back from the centre. */
  public double[][] decode(VectorOps ops, byte[][] codes) {
    double[][] rows = Arrays.stream(codes).map(this::coordinates).toArray(double[][]::new);
    if (basis == null) {
      rotation.undo(ops, rows);
    } else {
      rows = basis.backwards(ops, rows);
    }
    for (int r = 0; r < rows.length; r++) {
      Matrices.scale(rows[r], unit);
      Axpy.add(1, centre, rows[r]);
      if (CodeLayout.isDirectionless(codes[r])) {
        Arrays.fill(rows[r], 0);
      }
    }
    return rows;
  }

  /** Queries in the form that a {@link LookupTable} takes. */
  public Point[] queries(VectorOps ops, Point[] rows) {
    RowBlock block = RowBlock.of(rows);
    double[] squares = new double[rows.length];
    double[][] rotated = rotate(ops, block, squares);
    if (!Arrays.stream(squares).allMatch(square -> square <= CodeLayout.LARGEST)) {
      throw new BadInputException(
          "A query is so far from the rows that the quantizer was fitted on that its distances"
              + " overflow. Scale such rows down, or leave them out.");
    }
    return IntStream.range(0, rows.length)
        .mapToObj(
            r -> LookupTable.query(rotated[r], squares[r], preprocessing.isDirectionless(block, r)))
        .toArray(Point[]::new);
  }

  /** The number of values in such a query. */
  public int queryWidth() {
    return grid.size() + 1;
  }

  /** The query for the row that a code stands for. */
  public Point query(byte[] code) {
    return LookupTable.query(
        coordinates(code), CodeLayout.squaredLength(code), CodeLayout.isDirectionless(code));
  }

  public LookupTable probe(Point query) {
    return new LookupTable(
        query, grid.bitWeights(query.values(), Integer.SIZE * layout.words()), unit);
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
    Steps.write(
        file,
        "codes.rotation",
        centre.length,
        basis == null ? rotation::export : basis::exportSingle);
    file.whole("codes.id", id);
    file.whole("codes.cosine", preprocessing.isCosine() ? 1 : 0);
    file.number("codes.unit", unit);
    grid.export(file);
  }

  private double[] coordinates(byte[] code) {
    return grid.values(layout.levels(code), CodeLayout.scale(code));
  }

  /** The squared lengths are those of the whole rows, with whatever the basis leaves out. */
  private double[][] rotate(VectorOps ops, RowBlock rows, double[] squares) {
    double[][] centred = preprocessing.apply(ops, rows);
    for (int r = 0; r < centred.length; r++) {
      centre(centred[r], centre, unit);
      squares[r] = Matrices.dot(centred[r], centred[r]);
    }
    if (basis == null) {
      rotation.apply(ops, centred);
      return centred;
    }
    RowBlock block = new RowBlock();
    Arrays.stream(centred).forEach(row -> block.add(Precision.SINGLE.of(row)));
    return Arrays.stream(basis.applySingle(ops, block))
        .map(Precision.DOUBLE::of)
        .toArray(double[][]::new);
  }

  /** In place. Adding 0 turns -0 into 0, which sparse storage does too. */
  static void centre(double[] row, double[] centre, double unit) {
    double perUnit = 1 / unit;
    for (int j = 0; j < row.length; j++) {
      row[j] = (row[j] - centre[j]) * perUnit + 0.0;
    }
  }
}
