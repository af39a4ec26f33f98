package lowdim.neighbors;

import java.util.ArrayList;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.duplicates.DistinctRows;
import lowdim.internal.ml.duplicates.DuplicateSummary;
import lowdim.internal.ml.duplicates.Duplicates;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.search.DistanceParams;
import lowdim.internal.ml.search.Ids;
import lowdim.internal.ml.search.Keys;
import lowdim.internal.ml.search.SearchSettings;
import lowdim.internal.ml.stage.NewParam;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF3;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Groups near-duplicate rows, and chooses one row of each group to keep. {@code transform} adds the
 * columns {@code group} and {@code keep}, or with {@code onlyKept} returns just the kept rows.
 *
 * <p>It goes through the rows by descending {@code preferCol}, and then by ascending id. A row is
 * kept unless a kept row lies within {@code radius}, in which case its group is the id of the first
 * such row. So every dropped row is within the radius of a kept one, and no two kept rows are
 * within the radius of each other. With {@code chain}, a group is instead all the rows that steps
 * of at most the radius connect.
 *
 * <p>Copies of a row, and many rows within one radius, cost about linear time. Other rows are all
 * compared with each other, unless there is a {@code targetRecall}. The search may then miss a
 * pair, but it never drops a row that has no near-duplicate. No answer depends on partitioning.
 *
 * <p>There is nothing to fit. The search runs when {@code transform} is called, and computing the
 * result reads the input again. That read fails if the id of a dropped row now belongs to a
 * different row, so persist an input that is not deterministic.
 */
public final class Deduplicator extends Transformer
    // Py4J finds only the methods of interfaces that a class names itself.
    implements DeduplicatorParams, DistanceParams<Deduplicator>, MLWritable {
  private static final long serialVersionUID = 1L;

  private final String uid;

  /** Null before the first search. */
  private transient volatile DuplicateSummary latest;

  public Deduplicator() {
    this(Stages.newUid(Deduplicator.class));
  }

  public Deduplicator(String uid) {
    this.uid = uid;
    NewParam.applyDefaults(this);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    var unusedRadius = getRadius();
    SearchSettings.requireDistance(getMetric(), "Finding duplicates");
    Keys.check(schema, getWithinCol());
    var unusedWidth = FeatureColumn.declaredWidth(schema, "inputCol", getInputCol());
    DataType idType = Ids.type(schema, getIdCol());
    var unusedPreference = DistinctRows.preference(schema, preferColOrNull());
    return getOnlyKept()
        ? schema
        : Columns.add(
            Columns.add(
                schema, "groupCol", DataTypes.createStructField(getGroupCol(), idType, true)),
            "keepCol",
            DataTypes.createStructField(getKeepCol(), DataTypes.BooleanType, true));
  }

  /** The rows in their order, with {@code group} and {@code keep}. */
  @Override
  public Dataset<Row> transform(Dataset<?> rows) {
    if (RemoteCall.isIn(rows)) {
      return RemoteCall.answer(this, rows);
    }
    return marked(rows, null);
  }

  /**
   * The same for new rows, of which none is kept that lies within the radius of a reference row.
   * The further column {@code reference} has the id of the nearest such row, or null. With {@code
   * chain}, such a row takes its whole group with it. The two tables may use the same ids.
   */
  public Dataset<Row> transformAgainst(Dataset<?> rows, Dataset<?> reference) {
    if (reference == null) {
      throw new BadInputException("The reference table is null. Give one, or call transform.");
    }
    return marked(rows, reference);
  }

  private Dataset<Row> marked(Dataset<?> rows, Dataset<?> reference) {
    StructType taken = transformSchema(rows.schema());
    if (rows.isStreaming() || (reference != null && reference.isStreaming())) {
      throw new BadInputException(
          "Deduplicator cannot take a stream. Call it inside foreachBatch.");
    }
    DataType referenceType =
        reference == null ? DataTypes.NullType : Ids.type(reference.schema(), getIdCol());
    boolean showsReference = reference != null && !getOnlyKept();
    if (showsReference) {
      taken =
          Columns.add(
              taken,
              "referenceCol",
              DataTypes.createStructField(getReferenceCol(), referenceType, true));
    }
    // A table without rows has no width to be told, and needs none.
    boolean empty = rows.isEmpty();
    FeatureColumn features =
        empty
            ? new FeatureColumn(getInputCol(), 1, OnInvalid.REFUSE)
            : FeatureColumn.of(rows, "inputCol", getInputCol(), OnInvalid.REFUSE);
    Duplicates.Result found = search(rows, empty ? null : reference, features);
    latest = found.summary();
    String name = Columns.unused(taken, "lowdimDropped");
    Dataset<Row> marked = found.dropped().addTo(rows.toDF(), getIdCol(), name);
    Column dropped = checked(functions.col(name), features, Keys.of(rows.schema(), getWithinCol()));
    if (getOnlyKept()) {
      return marked.where(dropped.isNull()).drop(name);
    }
    List<Column> columns =
        new ArrayList<>(
            List.of(
                functions.col("*"),
                functions
                    .coalesce(dropped.getField("group"), Columns.named(getIdCol()))
                    .as(getGroupCol()),
                dropped.isNull().as(getKeepCol())));
    if (showsReference) {
      columns.add(
          (empty ? functions.lit(null).cast(referenceType) : dropped.getField("reference"))
              .as(getReferenceCol()));
    }
    return marked.select(columns.toArray(Column[]::new)).drop(name);
  }

  /** No row is dropped for what another row, which had its id during the search, was near. */
  private static Column checked(Column dropped, FeatureColumn features, Column key) {
    UDF3<Object, String, Integer, Boolean> isSame =
        (cell, within, check) -> {
          if (check != null && check != DistinctRows.check(features.read(cell), within)) {
            throw new BadInputException(
                "The rows or their ids changed between two reads, as they can after limit, rand or monotonically_increasing_id. Call persist on them first.");
          }
          return true;
        };
    // Only the vectors of the rows that go are handed over.
    Column cells = functions.when(dropped.isNotNull(), Columns.named(features.name()));
    return functions.when(
        functions.udf(isSame, DataTypes.BooleanType).apply(cells, key, dropped.getField("check")),
        dropped);
  }

  private Duplicates.Result search(Dataset<?> rows, Dataset<?> reference, FeatureColumn features) {
    Metric metric = Metric.of(getMetric());
    try (DistinctRows table =
        new DistinctRows(rows, getIdCol(), preferColOrNull(), getWithinCol(), features, metric)) {
      if (reference == null) {
        return search(table, null);
      }
      FeatureColumn.requireWidth(reference.schema(), "inputCol", getInputCol(), features.width());
      try (DistinctRows known =
          new DistinctRows(reference, getIdCol(), null, getWithinCol(), features, metric)) {
        return search(table, known);
      }
    }
  }

  private Duplicates.Result search(DistinctRows table, DistinctRows reference) {
    Duplicates duplicates = new Duplicates(table, reference, this, getRadius());
    return duplicates.find(getChain());
  }

  private String preferColOrNull() {
    return isDefined(preferCol()) ? getPreferCol() : null;
  }

  /**
   * What the latest transform found, in a few lines: how many rows go, the largest groups, the rows
   * that lie farthest from their kept row, and the recall if there is a target.
   */
  public String searchSummary() {
    return latest().text();
  }

  /**
   * The share of the pairs that it found, on sampled rows that the tuning did not see. It is 1 if
   * the search was exact, and NaN if those rows have too few near-duplicates.
   */
  public double measuredRecall() {
    return latest().recall();
  }

  private DuplicateSummary latest() {
    if (latest == null) {
      throw new BadInputException(
          "This Deduplicator has not searched yet, so there is nothing to report. Call transform first.");
    }
    return latest;
  }

  @Override
  public String uid() {
    return uid;
  }

  @Override
  public Deduplicator copy(ParamMap extra) {
    return defaultCopy(extra);
  }

  @Override
  public MLWriter write() {
    return new StageWriter(this, null);
  }

  public static MLReader<Deduplicator> read() {
    return new StageReader<>(
        Deduplicator.class,
        saved -> {
          Deduplicator stage = new Deduplicator(saved.uid());
          // The saved defaults follow. A stage that has none for this Param was saved as a chaining
          // one.
          stage.setDefault(stage.chain(), (Object) true);
          return stage;
        });
  }

  public static Deduplicator load(String path) {
    return read().load(path);
  }

  @Override
  public String toString() {
    return Stages.describe(this);
  }
}
