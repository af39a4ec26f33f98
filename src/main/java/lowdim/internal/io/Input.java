package lowdim.internal.io;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.ParsedSource;
import lowdim.internal.io.scan.Partitioner;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Source;
import lowdim.internal.io.scan.UniqueNames;
import lowdim.internal.io.table.SparkSource;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.attribute.NumericAttribute;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF0;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;

/** A file, folder or table, as a lazy DataFrame whose vectors are all finite and of one width. */
public final class Input {
  /** Spark copies column metadata into every task, so longer lists stay in the layout alone. */
  private static final int MOST_NAMES_IN_METADATA = 100_000;

  private final Request request;
  private final Source source;
  private final Set<ReadFlag<?>> unusedFlags;
  private final List<String> carried;
  private final String featuresCol;

  private final String wholeCol;
  private Source.Counts counts;
  private Boolean hasRows;

  private Input(Request request, Formats.Opened opened) {
    this.request = request;
    source = opened.source();
    unusedFlags = opened.unusedFlags();
    UniqueNames names = new UniqueNames(source.carried());
    names.claim(Columns.PROJECTED);
    carried = source.carried().stream().map(names::claim).toList();
    featuresCol = names.claim("features");
    wholeCol =
        carried.size() > source.roles().carried().size()
            ? carried.get(carried.size() - 1)
            : names.claim("whole");
    for (int i = 0; i < source.roles().carried().size(); i++) {
      if (!carried.get(i).equals(source.carried().get(i))) {
        request.notice("column %s is kept as %s.", source.carried().get(i), carried.get(i));
      }
    }
  }

  public static Input read(
      SparkSession spark, String path, ReadOptions options, Consumer<String> notices) {
    return read(spark, path, options, null, notices);
  }

  /** Reads a second input so that its features line up with those of a first. */
  public static Input read(
      SparkSession spark,
      String path,
      ReadOptions options,
      Layout expected,
      Consumer<String> notices) {
    Partitioner partitioner = Partitioner.forCores(spark.sparkContext().defaultParallelism());
    Request request =
        new Request(spark, Storage.of(spark), partitioner, path, options, expected, notices);
    return new Input(request, open(request));
  }

  static Formats.Opened open(Request request) {
    Layout expected = request.expected();
    Formats.Opened opened;
    try {
      opened = Formats.open(request);
    } catch (IOException e) {
      throw new DataFile(request.storage().qualified(request.path()).toString(), 0).unreadable(e);
    }
    Source source = opened.source();
    if (expected != null && source.layout().width() != expected.width()) {
      throw request.refusal(
          "it has %s, but the training data or model has %,d. Give it the same columns, or choose"
              + " them with --features.",
          Phrases.count(source.layout().width(), "feature"), expected.width());
    }
    if (request.options().labelRequired() && source.layout().label() == null) {
      throw request.refusal(
          "it has no label column. Name one with --label, or give --labels-file.");
    }
    return opened;
  }

  /**
   * A job's inputs share their flags, so each flag must mean something to one of them. An input may
   * be null.
   */
  public static void requireFlagsUsed(Input... inputs) {
    List<Input> all = Arrays.stream(inputs).filter(Objects::nonNull).toList();
    // The flags may describe only the last, as they do with stored codes and their queries.
    Input last = all.get(all.size() - 1);
    for (ReadFlag<?> flag : last.unusedFlags) {
      if (all.stream()
          .allMatch(
              input ->
                  input.unusedFlags.contains(flag)
                      || (input != last && input.options().readsCodes()))) {
        throw last.request.refusal(
            "%s does not apply to it (%s), only to %s. Leave the flag out.",
            flag.equals(ReadFlag.HEADER) && !last.options().get(ReadFlag.HEADER)
                ? "--no-header"
                : flag.name(),
            last.source.description(),
            flag.scope());
      }
    }
  }

  /** The flags that were given and mean nothing to this input. */
  public Set<String> unusedFlags() {
    return unusedFlags.stream().map(ReadFlag::name).collect(Collectors.toSet());
  }

  /** The label if any, the kept columns and the features, in whatever order is cheapest. */
  public Dataset<Row> rows() {
    return named(source.rows(), List.of());
  }

  /**
   * The same in the order of the input.
   *
   * @param atAnyCost whether that is worth the sorting of a very large input
   */
  public Dataset<Row> rowsInOrder(boolean atAnyCost) {
    return named(source.rowsInOrder(atAnyCost), List.of());
  }

  /** {@link SparkSource#placesInOrder} under the names of {@link #rowsInOrder}. */
  public Dataset<Row> placesInOrder(boolean atAnyCost) {
    return named(sparkSource().orElseThrow().placesInOrder(atAnyCost), List.of());
  }

  /** Whether it has a valid row. It reads only as far as the first. */
  public boolean hasRows() {
    hasRows = hasRows == null ? source.hasRows() : hasRows;
    return hasRows;
  }

  /** Refuses an input that has rows, of which none is valid. An empty one passes. */
  public void requireValidRows() {
    if (!hasRows() && skippedAny()) {
      throw request.refusal(
          "none of its %s is valid, so nothing was written. %s. Correct the rows, or the flags that read them.",
          Phrases.count(counts().rejected(), "row"), firstRejected());
    }
  }

  /** For a job that learns from the rows, or searches among them. */
  public void requireRows() {
    requireValidRows();
    if (!hasRows()) {
      throw request.refusal(
          "it has no rows, so nothing was written. Check that it is the right input, and not an empty one.");
    }
  }

  /**
   * {@link #rowsInOrder} and a last column with each row's position in the input, from 0. Skipped
   * rows leave gaps. Numbering may cost one more scan.
   */
  public Dataset<Row> rowsWithPositions(String positionCol) {
    return named(source.numberedRows(), List.of(positionCol));
  }

  /** A name that no other column has. */
  public String featuresCol() {
    return featuresCol;
  }

  /** A column with each whole row as it is stored, if that was asked for and can be had. */
  public Optional<String> wholeCol() {
    return Optional.of(wholeCol)
        .filter(name -> options().whole() && (sparkSource().isPresent() || carried.contains(name)));
  }

  /** The label and the kept columns in the order of the file. */
  public List<String> carriedInOrder() {
    List<Integer> columns = source.roles().carried();
    return columns.stream().sorted().map(column -> carried.get(columns.indexOf(column))).toList();
  }

  /** The carried column that names the rows. */
  public Optional<String> idCol() {
    return carriedAs(source.roles().id());
  }

  /** The carried column of {@code --prefer} or {@code --group}. */
  public Optional<String> keyCol() {
    return carriedAs(source.roles().key());
  }

  /** The first carried column of {@code --within} or {@code --partition-by}. */
  public Optional<String> neededCol() {
    return source.roles().needed().stream().findFirst().flatMap(this::carriedAs);
  }

  /** The values of {@code --within}. */
  public Optional<Column> within() {
    return neededCol().map(name -> matchKey(name, "--within"));
  }

  /** The carried columns of {@code --keep}. */
  public List<String> askedCols() {
    return source.roles().asked().stream().flatMap(column -> carriedAs(column).stream()).toList();
  }

  private Optional<String> carriedAs(int column) {
    int place = source.roles().carried().indexOf(column);
    return place < 0 ? Optional.empty() : Optional.of(carried.get(place));
  }

  /** The name of each feature, or nothing if they are whole vectors. */
  public List<String> featureColumns() {
    return source.featureColumns();
  }

  /** Text if the file is delimited text, since only text keeps a value as it was written. */
  public Optional<String> labelCol() {
    return layout().label() == null ? Optional.empty() : Optional.of(carried.get(0));
  }

  /** Without the label. None is called {@link Columns#PROJECTED}. */
  public List<String> keptCols() {
    return carried.subList(labelCol().isPresent() ? 1 : 0, source.roles().carried().size());
  }

  /**
   * The column as numbers, if it is text only because the format has no types, and a cast back
   * gives every value as it was written. So 2 comes before 10. It may cost a scan.
   */
  public Column sortable(String name) {
    Column column = Columns.named(name);
    if (isUntyped(name)) {
      for (String type : List.of("BIGINT", "DECIMAL(38)", "DOUBLE")) {
        String other = "NOT CAST(TRY_CAST(text AS " + type + ") AS STRING) <=> text";
        if (rows().select(column.as("text")).where(other).isEmpty()) {
          return column.cast(type);
        }
      }
    }
    return column;
  }

  /** The same for a column of which only the order matters. It must hold numbers or times. */
  public Column sortKey(String name) {
    if (!isUntyped(name)) {
      return Columns.named(name);
    }
    return SortKeys.of(request, rows(), name);
  }

  /**
   * The same for a column of which only equality matters, as that flag names it. As in a label, the
   * spaces around a cell of a text file do not count. An empty cell is refused.
   */
  public Column matchKey(String name, String flag) {
    String refusal =
        Phrases.format(
            "%s: a row has no value in the column %s of %s. Give it one, or leave such rows out.",
            path(), Phrases.quoted(name), flag);
    UDF0<Object> refuse =
        () -> {
          throw new BadInputException(refusal);
        };
    UDF1<String, String> strip = StringUtils::stripToNull;
    Column cells = Columns.named(name);
    Column key = isUntyped(name) ? functions.udf(strip, DataTypes.StringType).apply(cells) : cells;
    return functions
        .when(key.isNull(), functions.udf(refuse, rows().schema().apply(name).dataType()).apply())
        .otherwise(key);
  }

  private boolean isUntyped(String name) {
    return source instanceof ParsedSource
        && rows().schema().apply(name).dataType().equals(DataTypes.StringType);
  }

  public Layout layout() {
    return source.layout();
  }

  /** Whether the features are stored as floats of at most 32 bits. */
  public boolean isSinglePrecision() {
    return source.isSinglePrecision();
  }

  /** What a feature takes as a float or a double, whichever holds it. */
  public int valueBytes() {
    return isSinglePrecision() ? Float.BYTES : Double.BYTES;
  }

  /** For a job that reads the files itself. It must then say what it {@link #counted}. */
  public Optional<SparkSource> sparkSource() {
    return source instanceof SparkSource own ? Optional.of(own) : Optional.empty();
  }

  public void counted(Source.Counts found) {
    counts = found;
  }

  /** As the user gave it. */
  public String path() {
    return request.path();
  }

  public ReadOptions options() {
    return request.options();
  }

  public List<DataFile> files() {
    return source.files();
  }

  public boolean skippedAny() {
    return request.options().skipInvalid() && counts().rejected() > 0;
  }

  public JavaRDD<String[]> rejected() {
    return source.rejected();
  }

  public void notice(String text) {
    request.notices().accept(text);
  }

  /** A sample from across the input, in random order. Call it after the work, which draws it. */
  public List<Point> seen() {
    FeatureColumn features = new FeatureColumn(featuresCol, layout().width(), OnInvalid.REFUSE);
    return source.seen().value().stream().map(features::read).toList();
  }

  /**
   * Before the work: makes the sample of {@link #seen} large enough to show a small group of rows.
   */
  public void seeMore() {
    source.seen().enlarge();
  }

  /** The number of valid rows. Call it after the work, whose counts it uses. */
  public long count() {
    return counts().accepted();
  }

  /** Says what was read and how many rows were skipped, likewise after the work. */
  public void report() {
    Source.Counts counts = counts();
    notice(
        Phrases.format(
            "Read %s from %s (%s): %s, %s, %s.",
            Phrases.count(counts.accepted() + counts.rejected(), "row"),
            request.path(),
            source.description(),
            !options().readsCodes()
                ? Phrases.count(layout().width(), "feature")
                : "codes of " + Phrases.count(layout().width(), "byte"),
            labelCol().map(name -> "label " + Phrases.quoted(name)).orElse("no label"),
            keptCols().isEmpty() ? "no kept columns" : "kept " + Phrases.list(keptCols())));
    if (counts.rejected() > 0) {
      notice(
          Phrases.format(
              "Skipped %s and used %,d. %s.",
              Phrases.count(counts.rejected(), "invalid row"), counts.accepted(), firstRejected()));
    }
    if (!options().readsCodes()) {
      DominantFeature.among(source.seen().value())
          .ifPresent(
              feature -> request.warn("%s", feature.warning(layout(), source.featureColumns())));
    }
  }

  private Source.Counts counts() {
    if (counts == null) {
      counts = source.counts();
    }
    return counts;
  }

  private String firstRejected() {
    String[] first = source.rejected().first();
    return "The first is "
        + first[0]
        + (first[1] == null ? "" : ", line " + first[1])
        + ": "
        + first[2];
  }

  private Dataset<Row> named(Dataset<Row> rows, List<String> extra) {
    List<String> names = new ArrayList<>(carried);
    names.add(featuresCol);
    names.addAll(extra);
    wholeCol().filter(name -> !carried.contains(name)).ifPresent(names::add);
    Dataset<Row> named = rows.toDF(names.toArray(String[]::new));
    return options().readsCodes() ? named : named.withMetadata(featuresCol, attributes());
  }

  private Metadata attributes() {
    List<String> names = layout().featureNames();
    if (names.isEmpty() || names.size() > MOST_NAMES_IN_METADATA) {
      return new AttributeGroup(featuresCol, layout().width()).toMetadata();
    }
    Attribute[] attributes =
        names.stream().map(NumericAttribute.defaultAttr()::withName).toArray(Attribute[]::new);
    return new AttributeGroup(featuresCol, attributes).toMetadata();
  }
}
