package lowdim.internal.io.table;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.parquet.PagedVectors;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.RowReservoir;
import lowdim.internal.io.scan.Source;
import lowdim.internal.ml.columns.ColumnAppender;
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.api.java.UDF4;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.StructField;

/**
 * An input that one of Spark's data sources reads. The label and the kept columns stay Spark
 * columns throughout, so no conversion can change their values.
 */
public final class SparkSource implements Source {
  private static final int ROW_BITS_OF_ID = 33;

  private final SparkTable table;
  private final TableColumns chosen;
  private final Roles roles;
  private final RowReservoir seen;
  private final VectorCheck check;
  private final boolean skipInvalid;

  private final Request request;

  private final Optional<ParquetLists> lists;

  /** Empty if Spark reads the features. Otherwise they are read last, after any sorting. */
  private final Optional<PagedVectors> paged;

  private final boolean singlePrecision;

  /** Whether the driver has seen a valid row, so that no job need look for one. */
  private final boolean sawValidRow;

  /** The columns that Spark reads. */
  private final List<String> bySpark;

  /** The carried columns, the raw features, the label, and what is known of each row's place. */
  private Dataset<Row> staged;

  private boolean pinned;

  public SparkSource(Request request, SparkTable table) {
    this.request = request;
    this.table = table;
    skipInvalid = request.options().skipInvalid();
    chosen = new TableColumns(request, table);
    roles = chosen.roles;
    seen = RowReservoir.in(request.spark());
    List<StructField> features = chosen.features();
    lists =
        Optional.ofNullable(table.files()).flatMap(own -> chosen.ownVectors().flatMap(own::lists));
    paged = lists.flatMap(own -> table.files().paged(features.get(0)));
    bySpark =
        chosen.holders(
            Stream.concat(
                roles.carried().stream(),
                paged.isPresent() ? Stream.of() : roles.features().stream()));
    singlePrecision =
        features.stream()
            .map(StructField::dataType)
            .allMatch(
                type ->
                    (type instanceof ArrayType array ? array.elementType() : type)
                        instanceof FloatType);
    if (lists.isEmpty()) {
      requireRoom();
    }
    check = chosen.check(width(features.get(0)));
    sawValidRow =
        check.label() == null
            && lists.stream().flatMap(own -> own.first(1).stream()).anyMatch(check::accepts);
    List<Column> columns = new ArrayList<>();
    for (Column carried : chosen.carried()) {
      columns.add(carried.as("carried" + columns.size()));
    }
    if (paged.isEmpty()) {
      columns.add(chosen.cell().as("cell"));
    }
    columns.add((check.label() == null ? functions.lit(0) : chosen.carried().get(0)).as("label"));
    columns.add(table.place().file().as("file"));
    columns.add(table.place().row().as("row"));
    position().ifPresent(position -> columns.add(position.as("position")));
    sortKey().ifPresent(key -> columns.add(key.as("order")));
    if (request.options().whole()) {
      columns.add(
          chosen
              .whole(
                  paged.map(
                      pages ->
                          pages.column(table.rows(), table.place().file(), table.place().row())))
              .as("whole"));
    }
    staged = table.rows().select(columns.toArray(Column[]::new));
    if (skipInvalid && table.isView()) {
      // The rows that are used and those that are skipped come from different jobs.
      pin();
    }
  }

  @Override
  public String description() {
    return table.description();
  }

  @Override
  public Layout layout() {
    return roles.layout(check.width(), true);
  }

  @Override
  public Roles roles() {
    return roles;
  }

  @Override
  public List<String> carried() {
    return roles.carriedOf(roles.names());
  }

  @Override
  public boolean isSinglePrecision() {
    return singlePrecision;
  }

  @Override
  public boolean hasRows() {
    return sawValidRow || Source.super.hasRows();
  }

  /** The vectors, if lowdim can read them without Spark. */
  public Optional<ParquetLists> lists() {
    return lists;
  }

  /** Whether lowdim reads the vectors itself even for Spark's rows. */
  public boolean readsPages() {
    return paged.isPresent();
  }

  /** Whether a read option or a setting asks for something that only Spark's reader does. */
  public boolean wantsSparksReader() {
    return table.files() == null || table.files().wantsSparksReader();
  }

  @Override
  public RowReservoir seen() {
    return seen;
  }

  public VectorCheck check() {
    return check;
  }

  /** The types of the carried columns. Unlike {@link #rows}, it asks for no room to read them. */
  public List<StructField> carriedFields() {
    return chosen.carriedFields();
  }

  @Override
  public Dataset<Row> rows() {
    return valid(staged, List.of());
  }

  @Override
  public Dataset<Row> rowsInOrder(boolean atAnyCost) {
    return valid(inOrder(atAnyCost), List.of());
  }

  /**
   * As {@link #rowsInOrder}, with each row's place where its features would be. It needs {@link
   * #readsPages}.
   */
  public Dataset<Row> placesInOrder(boolean atAnyCost) {
    return withCarried(inOrder(atAnyCost), functions.struct("file", "row"), List.of());
  }

  /** Reads the vector at such a place straight into a block, where floats stay floats. */
  public ColumnAppender.Reader reader() {
    PagedVectors pages = paged.orElseThrow();
    VectorCheck check = this.check;
    RowReservoir seen = this.seen;
    return (block, cell) -> {
      Row place = (Row) cell;
      // A block packs text as bytes.
      String file =
          place.get(0) instanceof byte[] bytes
              ? new String(bytes, StandardCharsets.UTF_8)
              : place.getString(0);
      Object list = pages.call(file, place.getLong(1));
      if (!check.addTo(block, list, seen)) {
        throw check.refusal(list, SparkTable.shown(file) + ", row " + place.getLong(1));
      }
      return true;
    };
  }

  @Override
  public List<DataFile> files() {
    return table.listed();
  }

  @Override
  public Dataset<Row> numberedRows() {
    if (position().isPresent()) {
      return valid(inOrder(), List.of(functions.col("position")));
    }
    pin();
    // Spark's id is the partition's number in the high bits and the row's in the low ones.
    Dataset<Row> marked = staged.withColumn("id", functions.monotonically_increasing_id());
    Map<Long, Long> starts = new HashMap<>();
    long start = 0;
    Column partition = functions.shiftright(marked.col("id"), ROW_BITS_OF_ID).as("partition");

    for (Row count : marked.groupBy(partition).count().sort("partition").collectAsList()) {
      starts.put(count.getLong(0), start);
      start += count.getLong(1);
    }
    UDF1<Long, Long> position =
        id -> starts.get(id >> ROW_BITS_OF_ID) + (id & ((1L << ROW_BITS_OF_ID) - 1));
    return valid(
        marked, List.of(functions.udf(position, DataTypes.LongType).apply(marked.col("id"))));
  }

  @Override
  public Counts counts() {
    long rejected = skipInvalid ? faulty().count() : 0;
    long all = table.files() == null ? staged.count() : table.files().rows();
    return new Counts(all - rejected, rejected);
  }

  @Override
  public JavaRDD<String[]> rejected() {
    List<Column> values = new ArrayList<>();
    carried()
        .forEach(
            name ->
                values.add(
                    table.unreadable().containsKey(name)
                        ? functions.lit(null).as(name)
                        : functions.col("carried" + values.size()).as(name)));
    values.add(cell().as(roles.vector() ? roles.vectorName() : "features"));
    Column text = functions.to_json(functions.struct(values.toArray(Column[]::new)));
    return faulty()
        .select(functions.col("file"), functions.col("row"), functions.col("fault"), text)
        .javaRDD()
        .map(
            row ->
                new String[] {
                  SparkTable.shown(row.getString(0)),
                  Objects.toString(row.get(1), null),
                  row.getString(2),
                  row.getString(3)
                });
  }

  private Column cell() {
    return paged
        .map(pages -> pages.column(staged, functions.col("file"), functions.col("row")))
        .orElse(functions.col("cell"));
  }

  private void requireRoom() {
    if (table.files() != null) {
      table.files().requireRoomFor(bySpark);
    }
  }

  private Optional<Column> position() {
    return Optional.ofNullable(table.files()).flatMap(ColumnarFiles::position);
  }

  private Optional<Column> sortKey() {
    return Optional.ofNullable(table.files()).flatMap(ColumnarFiles::sortKey);
  }

  private Dataset<Row> inOrder(boolean atAnyCost) {
    if (!atAnyCost && table.files() != null && table.files().isCostlyToSort()) {
      request.notice("its %,d files are read in Spark's order, not by name.", files().size());
      return staged;
    }
    return inOrder();
  }

  private Dataset<Row> inOrder() {
    return pinned || sortKey().isEmpty()
        ? staged
        : staged
            .repartitionByRange(table.files().sortedPartitions(), functions.col("order"))
            .sortWithinPartitions("order");
  }

  /**
   * Reads the rows once and keeps them, in order, so that every job sees the same. Spark fails if
   * it loses them, where with a cache it would read them again and might get others.
   */
  private void pin() {
    if (!pinned) {
      staged = inOrder().localCheckpoint();
      pinned = true;
    }
  }

  private Dataset<Row> valid(Dataset<Row> rows, List<Column> last) {
    if (request.options().readsCodes()) {
      return withCarried(rows, cell(), last);
    }
    VectorCheck check = this.check;
    RowReservoir seen = this.seen;
    UDF4<Object, Object, String, Long, Vector> convert =
        (cell, label, file, row) -> seen.passing(check.vectorAt(cell, label, file, row));
    Column vectors =
        ArrayUdf.of(convert, SQLDataTypes.VectorType())
            .apply(
                rows, cell(), functions.col("label"), functions.col("file"), functions.col("row"));
    return withCarried(rows, vectors, last);
  }

  private Dataset<Row> withCarried(Dataset<Row> rows, Column features, List<Column> last) {
    requireRoom();
    List<Column> columns = new ArrayList<>();
    carried().forEach(name -> columns.add(functions.col("carried" + columns.size())));
    columns.add(features);
    columns.addAll(last);
    if (request.options().whole()) {
      columns.add(functions.col("whole"));
    }
    return (skipInvalid ? rows.where(fault().isNull()) : rows)
        .select(columns.toArray(Column[]::new));
  }

  private Dataset<Row> faulty() {
    requireRoom();
    return staged.where(fault().isNotNull()).withColumn("fault", fault());
  }

  private Column fault() {
    VectorCheck check = this.check;
    UDF2<Object, Object, String> reason =
        (cell, label) -> {
          try {
            check.require(cell, label);
            return null;
          } catch (BadValue fault) {
            return fault.getMessage();
          }
        };
    return ArrayUdf.of(reason, DataTypes.StringType).apply(staged, cell(), functions.col("label"));
  }

  /** Where the first rows do not tell it, the rows' faults will be named, or there are no rows. */
  private int width(StructField features) {
    int width = chosen.width();
    if (width == 0 && features.dataType().equals(SQLDataTypes.VectorType())) {
      width = AttributeGroup.fromStructField(features).size();
    }
    if (width > 0 || request.expected() != null) {
      return width > 0 ? width : request.expected().width();
    }
    if (!table.rows().isEmpty()) {
      throw request.refusal(
          "%s is empty, or holds no vector%s. Choose another column with --features.",
          BadValue.column(features.name()),
          chosen.passesLists() ? ". If a row has several, " + FieldPath.PICK_ONE : "");
    }
    return 1;
  }
}
