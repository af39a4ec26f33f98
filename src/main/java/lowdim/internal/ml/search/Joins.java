package lowdim.internal.ml.search;

import static org.apache.spark.sql.functions.col;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import org.apache.commons.collections4.ListUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * The joins of a fitted table as DataFrames: a row for each pair, with the columns of both sides
 * that were asked for.
 *
 * @param columns those of the queries
 * @param neighborCols those of the fitted rows to show
 */
public record Joins(
    SearchIndex index, SearchParams<?> stage, RowColumns columns, List<String> neighborCols) {
  /** Before the name of each column of a neighbour. */
  public static final String PREFIX = "neighbor_";

  private static final String QUERY = "query";
  private static final String NEIGHBOR = "neighbor";
  private static final String RANK = "rank";
  private static final String DISTANCE = "distance";
  private static final String FOUND = "found";
  private static final String CARRIED = SearchTable.CARRIED;

  /** The column that holds a list of neighbours. */
  public static StructField field(String name, DataType idType) {
    StructType neighbor =
        new StructType().add(NEIGHBOR, idType).add(DISTANCE, DataTypes.DoubleType);
    return DataTypes.createStructField(name, DataTypes.createArrayType(neighbor), true);
  }

  /** What adds such a column to the queries. */
  public NearestColumn lists(String name) {
    return lists(columns.row(), columns.within(), name);
  }

  private NearestColumn lists(String row, String within, String name) {
    Metric metric = Metric.of(stage.getMetric());
    return new NearestColumn(
        features(row),
        within,
        field(name, index.table().tagType()),
        (neighbors, ofZeros) ->
            neighbors.stream()
                .map(
                    found ->
                        RowFactory.create(
                            RankedId.cell(found.tag()), found.distance(metric, ofZeros)))
                .toArray());
  }

  private FeatureColumn features(String name) {
    return new FeatureColumn(name, index.width(), OnInvalid.REFUSE);
  }

  /**
   * The k nearest of each query, in their order. The originals are null, or as {@link #originals}
   * gives them.
   */
  public Dataset<Row> nearest(Dataset<?> queries, Dataset<Row> originals, int k) {
    // The features and the keys keep their names for error messages, so the other columns make way.
    List<String> read =
        Stream.of(columns.row(), columns.within())
            .filter(name -> !name.isEmpty())
            .distinct()
            .toList();
    StructType taken =
        queries.select(read.stream().map(Columns::named).toArray(Column[]::new)).schema();
    String query = Columns.unused(taken, QUERY);
    String carried = Columns.unused(taken, CARRIED);
    String found = Columns.unused(taken, FOUND);
    Dataset<Row> narrow =
        queries.select(
            Stream.concat(
                    Stream.of(
                        columns.tag().as(query), RowColumns.struct(columns.carried()).as(carried)),
                    read.stream().map(Columns::named))
                .toArray(Column[]::new));
    return shown(
        ranked(
            search(originals)
                .append(narrow, k, lists(found))
                .select(col(query).as(QUERY), col(carried).as(CARRIED), col(found).as(FOUND))),
        false);
  }

  /** The k nearest other rows of each fitted row. */
  public Dataset<Row> amongThemselves(Dataset<Row> originals, int k) {
    // A fitted row may find itself too.
    int more = Math.min(k, Integer.MAX_VALUE - 1) + 1;
    String within = index.table().hasKeys() ? SearchTable.KEY : "";
    NearestColumn column = lists(SearchTable.ROW, within, FOUND);
    Dataset<Row> lists =
        originals == null
            ? search(null).appendToOwn(more, column)
            : search(originals)
                .append(
                    index.table().headers().drop(CARRIED).join(originals, SearchTable.TAG),
                    more,
                    column,
                    true)
                .select(SearchTable.TAG, FOUND)
                .orderBy(SearchTable.TAG);
    Column others =
        functions.expr("slice(filter(found, row -> row.neighbor != tag), 1, " + (more - 1) + ")");
    return shown(
        ranked(
            lists.select(
                col(SearchTable.TAG).as(QUERY), functions.lit(null).as(CARRIED), others.as(FOUND))),
        true);
  }

  /** A user's rows for re-ranking the codes, under the columns of a {@link SearchTable}. */
  public Dataset<Row> originals(Dataset<?> rows, String idCol) {
    if (index.hasRows()) {
      throw new BadInputException(
          "Originals re-rank stored codes, and this model has the rows themselves. Leave them out, or fit with a quantizer.");
    }
    FeatureColumn.requireWidth(rows.schema(), "inputCol", columns.row(), index.width());
    DataType type = index.table().tagType();
    Column id =
        Ids.type(rows.schema(), idCol).equals(type)
            ? Columns.named(idCol)
            : functions.expr("try_cast(`" + idCol.replace("`", "``") + "` AS " + type.sql() + ")");
    return rows.select(id.as(SearchTable.TAG), Columns.named(columns.row()).as(SearchTable.ROW));
  }

  private Search search(Dataset<Row> originals) {
    return new Search(
        index, stage, originals == null ? null : Originals.of(originals, features(columns.row())));
  }

  /** The queries of a search by radius. */
  public Queries queries(Dataset<?> rows) {
    return new Queries(columns.read(rows, new RowForm.Points(features(columns.row()))));
  }

  private static Dataset<Row> ranked(Dataset<Row> lists) {
    // Before a plain explode, Spark would compute each list twice more to see that it is not empty.
    return lists
        .select(col(QUERY), col(CARRIED), functions.posexplode_outer(col(FOUND)))
        .where(col("pos").isNotNull())
        .select(
            col(QUERY),
            col("col").getField(NEIGHBOR).as(NEIGHBOR),
            col("pos").plus(1).as(RANK),
            col("col").getField(DISTANCE).as(DISTANCE),
            col(CARRIED));
  }

  /**
   * From the rows of {@link Search#pairs}, by a window, which spills to disk when one query has
   * very many.
   *
   * @param queries null for the fitted rows
   */
  public Dataset<Row> ranked(JavaRDD<Row> edges, Dataset<?> queries) {
    DataType tagType = index.table().tagType();
    StructType header =
        queries == null ? SearchTable.header(tagType, false) : columns.header(queries);
    StructType schema =
        new StructType()
            .add(QUERY, header.apply(SearchTable.TAG).dataType())
            .add(NEIGHBOR, tagType)
            .add(DISTANCE, DataTypes.DoubleType)
            .add(
                CARRIED,
                Columns.has(header, CARRIED)
                    ? header.apply(CARRIED).dataType()
                    : DataTypes.NullType);
    JavaRDD<Row> others =
        queries == null ? edges.filter(edge -> !edge.get(0).equals(edge.get(1))) : edges;
    Column rank =
        functions.row_number().over(Window.partitionBy(QUERY).orderBy(DISTANCE, NEIGHBOR));
    return shown(
        index
            .table()
            .spark()
            .createDataFrame(
                others.map(
                    edge ->
                        RowFactory.create(
                            RankedId.cell(edge.get(0)),
                            RankedId.cell(edge.get(1)),
                            edge.get(2),
                            edge.get(3))),
                schema)
            .select(col(QUERY), col(NEIGHBOR), rank.as(RANK), col(DISTANCE), col(CARRIED)),
        queries == null);
  }

  /**
   * The pairs in their order with the chosen columns. Those of the queries are fitted ones, or else
   * carried.
   */
  private Dataset<Row> shown(Dataset<Row> pairs, boolean own) {
    List<String> fitted = own ? ListUtils.union(columns.carried(), neighborCols) : neighborCols;
    for (String name : ListUtils.removeAll(fitted, index.table().carried())) {
      throw BadInputException.of(
          "The fitted rows do not carry the column '%s'. Set %s before the fit, and fit on a table that has it.",
          name, neighborCols.contains(name) ? "neighborCols" : "queryCols");
    }
    Dataset<Row> whole = pairs;
    if (!fitted.isEmpty()) {
      Dataset<Row> stored = index.table().headers().select(SearchTable.TAG, CARRIED);
      whole =
          pairs.isStreaming()
              ? pairs
              : pairs.withColumn("position", functions.monotonically_increasing_id());
      whole =
          own && !columns.carried().isEmpty()
              ? whole.drop(CARRIED).join(stored.toDF(QUERY, CARRIED), QUERY, "left")
              : whole;
      whole =
          neighborCols.isEmpty()
              ? whole
              : whole.join(stored.toDF(NEIGHBOR, FOUND), NEIGHBOR, "left");
      whole = pairs.isStreaming() ? whole : whole.orderBy("position");
    }
    StructType taken = pairs.drop(CARRIED).schema();
    List<Column> shown =
        new ArrayList<>(Arrays.stream(taken.fieldNames()).map(functions::col).toList());
    for (String side : List.of(CARRIED, FOUND)) {
      for (String name : side.equals(FOUND) ? neighborCols : columns.carried()) {
        String free = Columns.unused(taken, side.equals(FOUND) ? PREFIX + name : name);
        taken = taken.add(free, DataTypes.NullType);
        shown.add(col(side).getField(name).as(free));
      }
    }
    return whole.select(shown.toArray(Column[]::new));
  }
}
