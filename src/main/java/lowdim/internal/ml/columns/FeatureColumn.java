package lowdim.internal.ml.columns;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.WholeNumbers;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.DenseVector;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** A column of ML vectors or numeric arrays of one width, and how its cells become points. */
public final class FeatureColumn implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Where no metadata gives a width, that of most of this many first rows counts. */
  public static final int ROWS_THAT_VOTE = 15;

  private final String name;
  private final int width;
  private final OnInvalid onInvalid;

  /** Null unless the rows are noted. */
  private RowSketch sketch;

  public FeatureColumn(String name, int width, OnInvalid onInvalid) {
    this.name = name;
    this.width = width;
    this.onInvalid = onInvalid;
  }

  /** Checks the column's type, and returns its width if the metadata has it. */
  public static OptionalInt declaredWidth(StructType schema, String param, String name) {
    StructField field = Columns.require(schema, param, name);
    boolean numericArray =
        field.dataType() instanceof ArrayType array && array.elementType() instanceof NumericType;
    if (!numericArray && !field.dataType().equals(Columns.VECTOR)) {
      if (CodeColumn.bytes(field).isPresent()) {
        throw BadInputException.of(
            "The column '%s' holds codes, but %s takes an ML vector or an array of numbers. To search codes, set quantizer and codesCol. Otherwise set decodedCol on the stage that made them, and name that column.",
            name, param);
      }
      boolean oldVector = field.dataType() instanceof org.apache.spark.mllib.linalg.VectorUDT;
      throw BadInputException.of(
          "The column '%s' has the type %s, but %s takes an ML vector or an array of numbers. %s.",
          name,
          oldVector ? "of the old spark.mllib vectors" : field.dataType().simpleString(),
          param,
          oldVector
              ? "Convert it with MLUtils.convertVectorColumnsToML"
              : "Name another column, or build one with VectorAssembler");
    }
    Metadata attributes =
        field.metadata().contains("ml_attr")
            ? field.metadata().getMetadata("ml_attr")
            : Metadata.empty();
    return attributes.contains("num_attrs") && attributes.getLong("num_attrs") > 0
        ? OptionalInt.of((int) attributes.getLong("num_attrs"))
        : OptionalInt.empty();
  }

  /** Checks the column's type, and its width if the metadata has it. */
  public static void requireWidth(StructType schema, String param, String name, int width) {
    int declared = declaredWidth(schema, param, name).orElse(width);
    if (declared != width) {
      throw BadInputException.of(
          "The column '%s' has %d features, but this stage takes %d. Set %s to a column of %d"
              + " features, or fit again with the width of this one.",
          name, declared, width, param, width);
    }
  }

  /** The column with the width in its metadata, or else the width of most of its first rows. */
  public static FeatureColumn of(Dataset<?> rows, String param, String name, OnInvalid onInvalid) {
    int width = declaredWidth(rows.schema(), param, name).orElseGet(() -> firstWidth(rows, name));
    return new FeatureColumn(name, width, onInvalid);
  }

  private static int firstWidth(Dataset<?> rows, String name) {
    List<Integer> widths = List.of();
    if (!rows.isStreaming()) {
      UDF1<Object, Integer> size = cell -> toPoint(cell).size();
      Column cells = Columns.named(name);
      widths =
          rows
              .select(cells)
              .where(cells.isNotNull())
              .limit(ROWS_THAT_VOTE)
              .select(functions.udf(size, DataTypes.IntegerType).apply(cells))
              .collectAsList()
              .stream()
              .map(row -> row.getInt(0))
              .filter(width -> width > 0)
              .toList();
    }
    // By vote, so that one bad first row does not make all the good ones invalid.
    List<Integer> votes = widths;
    return votes.stream()
        .max(Comparator.comparingInt(width -> Collections.frequency(votes, width)))
        .orElseThrow(
            () ->
                BadInputException.of(
                    "The width of the column '%s' is unknown: it is not in the metadata, and there"
                        + " is no row to read it from. Fit on a table with rows or, for a"
                        + " projection, set numFeatures.",
                    name));
  }

  /** The same column, which also notes the rows that are {@link #read} from it in any task. */
  public FeatureColumn noting(Dataset<?> rows) {
    FeatureColumn noting = new FeatureColumn(name, width, onInvalid);
    noting.sketch = new RowSketch();
    rows.sparkSession().sparkContext().register(noting.sketch);
    return noting;
  }

  /** The {@link RowSketch} of those rows, or nothing. */
  public double[] noted() {
    return sketch == null
        ? new double[0]
        : Arrays.stream(sketch.value()).asDoubleStream().toArray();
  }

  public String name() {
    return name;
  }

  public int width() {
    return width;
  }

  OnInvalid onInvalid() {
    return onInvalid;
  }

  /** The valid rows. */
  public JavaRDD<Point> points(Dataset<?> rows) {
    return rows.select(Columns.named(name))
        .javaRDD()
        .map(row -> read(row.get(0)))
        .filter(point -> point != null);
  }

  /**
   * The valid rows, with this column as ML vectors that are scaled to length 1 if that is asked.
   */
  public Dataset<Row> checked(Dataset<?> rows, boolean unitLength) {
    UDF1<Object, Vector> vectors =
        cell -> {
          Point row = read(cell);
          return row == null ? null : vector(unitLength ? row.unit() : row);
        };
    Dataset<Row> all =
        rows.withColumn(
            name,
            ArrayUdf.of(vectors, Columns.VECTOR)
                .apply(rows, Columns.named(name))
                .as(name, Columns.vector(name, width).metadata()));
    return onInvalid.remedy == null ? all.where(Columns.named(name).isNotNull()) : all;
  }

  /** Whether a row's cell can be read. */
  public Column isValid(Dataset<?> rows) {
    FeatureColumn tolerant = new FeatureColumn(name, width, OnInvalid.KEEP);
    UDF1<Object, Boolean> valid = cell -> tolerant.read(cell) != null;
    return ArrayUdf.of(valid, DataTypes.BooleanType).apply(rows, Columns.named(name));
  }

  /** The column as ML vectors, with zeros for an invalid row that is tolerated. */
  public Column orZeros(Dataset<?> rows) {
    UDF1<Object, Vector> vectors =
        cell -> {
          Point row = read(cell);
          return row == null ? Vectors.sparse(width, new int[0], new double[0]) : vector(row);
        };
    return ArrayUdf.of(vectors, Columns.VECTOR).apply(rows, Columns.named(name));
  }

  /** It shares the point's values. */
  public static Vector vector(Point row) {
    if (row.isDense()) {
      return Vectors.dense(row.values());
    }
    int[] indices = IntStream.range(0, row.values().length).map(row::index).toArray();
    return Vectors.sparse(row.size(), indices, row.values());
  }

  /** The cell as a point, or null when it is invalid and that is tolerated. */
  public Point read(Object cell) {
    if (cell == null) {
      return reject("is null");
    }
    Point point = toPoint(cell);
    if (point.size() != width) {
      return reject("has " + point.size() + " features instead of " + width);
    }
    if (VectorOps.active().allFinite(point.values())) {
      if (sketch != null) {
        sketch.add(point);
      }
      return point;
    }
    int p = 0;
    while (Double.isFinite(point.values()[p])) {
      p++;
    }
    Object value =
        ArrayCells.isList(cell) ? ArrayCells.elements(cell).get(p) : (Object) point.values()[p];
    boolean rounded = value instanceof Number number && WholeNumbers.isRounded(number);
    return reject(
        "has "
            + value
            + " at index "
            + point.index(p)
            + (rounded ? ", " + WholeNumbers.FAULT : ""));
  }

  /** The same into a block, where floats stay floats. It tells whether the row was added. */
  public boolean readInto(RowBlock block, Object cell) {
    float[] floats = ArrayCells.finiteFloats(cell, width);
    if (floats != null) {
      block.add(floats);
      return true;
    }
    Point point = read(cell);
    if (point != null) {
      block.add(point);
    }
    return point != null;
  }

  /** Fails for a row with the given fault, or returns null when such rows are tolerated. */
  public Point reject(String fault) {
    if (onInvalid.remedy == null) {
      return null;
    }
    throw new BadInputException(
        String.format(
            Locale.ROOT, "A row of the column '%s' %s. %s", name, fault, onInvalid.remedy));
  }

  /** The same for a row whose result is not finite, which the job cannot be told to skip. */
  public void rejectOverflow() {
    if (onInvalid.remedy != null) {
      throw BadInputException.of(
          "A row of the column '%s' has values so large that its result overflows. Scale such rows down, or leave them out.",
          name);
    }
  }

  /** The width of a cell that is an ML vector or an array of numbers, and else -1. */
  public static int widthOf(Object cell) {
    if (ArrayCells.isList(cell)) {
      List<?> list = ArrayCells.elements(cell);
      return list.isEmpty() || list.get(0) == null || list.get(0) instanceof Number
          ? list.size()
          : -1;
    }
    return cell instanceof Vector vector ? vector.size() : -1;
  }

  private static Point toPoint(Object cell) {
    if (cell instanceof DenseVector dense) {
      return Point.dense(dense.values());
    }
    if (cell instanceof SparseVector sparse) {
      return Point.sparse(sparse.size(), sparse.indices(), sparse.values());
    }
    if (cell instanceof float[] floats) {
      return Point.dense(Precision.DOUBLE.of(floats));
    }
    if (cell instanceof double[] doubles) {
      return Point.dense(doubles);
    }
    List<?> elements = ArrayCells.elements(cell);
    double[] values = new double[elements.size()];
    for (int j = 0; j < values.length; j++) {
      values[j] =
          elements.get(j) instanceof Number number && !WholeNumbers.isRounded(number)
              ? number.doubleValue()
              : Double.NaN;
    }
    return Point.dense(values);
  }
}
