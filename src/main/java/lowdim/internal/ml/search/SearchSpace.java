package lowdim.internal.ml.search;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.search.CodeSpace;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.search.Shard;
import lowdim.internal.core.search.Space;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.stage.FittedQuantizer;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * A table in the form in which it is scanned: the rows themselves, their codes, or their
 * projections.
 *
 * @param space compares a user's queries with the rows
 * @param own compares the table's own rows, as queries, with the rows
 * @param foreign a stage from another library, which must be applied to the queries first as a
 *     DataFrame; or null
 * @param <R> a row in that form
 */
public record SearchSpace<R>(
    SearchTable<R> table, Space.Source<R> space, Space.Source<R> own, Transformer foreign) {
  static final String PROJECTED = "projected";

  private static final long BAND_BYTES = 32 << 20;

  public static SearchSpace<Point> ofRows(SearchTable<Point> table, Metric metric) {
    return of(table, () -> new PointSpace(metric));
  }

  static SearchSpace<Point> of(SearchTable<Point> table, Space.Source<Point> space) {
    return new SearchSpace<>(table, space, space, null);
  }

  public static SearchSpace<byte[]> ofCodes(SearchTable<byte[]> table, FittedQuantizer fitted) {
    Broadcast<Quantizer> sent = fitted.shared().broadcast(table.spark().sparkContext());
    return new SearchSpace<>(
        table, () -> new CodeSpace(sent.value()), () -> CodeSpace.amongCodes(sent.value()), null);
  }

  /**
   * Compresses and persists the rows now, for a shortlist. The tags are their names, which travel
   * as primitives whatever the type of the table's own. The model reads and writes the columns
   * named here.
   */
  static SearchSpace<?> compressed(
      SearchTable<Point> rows, RowNames names, Transformer model, Metric metric) {
    SparkSession spark = rows.spark();
    JavaRDD<Tagged<Point>> named = rows.rows().map(row -> row.named(names.of(row)));
    StructType header = SearchTable.header(DataTypes.LongType, rows.hasKeys());
    if (model instanceof QuantizerModel<?> own) {
      FittedQuantizer fitted = Stages.quantizerOf(own);
      SearchSettings.requireMetric(fitted.quantizer().metric(), metric);
      Broadcast<Quantizer> sent = fitted.shared().broadcast(spark.sparkContext());
      JavaRDD<Tagged<byte[]>> codes =
          inBands(
                  named,
                  band ->
                      Tagged.with(
                          band,
                          sent.value()
                              .encode(VectorOps.active(), RowBlock.of(Tagged.points(band)))))
              .map(code -> code.with(unlessOverflown(code.row())));
      return ofCodes(
          new SearchTable<>(spark, codes, header, RowForm.Codes.of(fitted.quantizer())), fitted);
    }
    if (model instanceof ProjectionModel<?> own) {
      Space.Source<Point> space = ProjectedSpace.of(own, metric, spark.sparkContext());
      JavaRDD<Tagged<Point>> projected =
          inBands(
              named,
              band ->
                  Tagged.with(band, ((ProjectedSpace) space.get()).project(Tagged.points(band))));
      return of(
          new SearchTable<>(spark, projected, header, RowForm.Points.ofWidth(own.getK())), space);
    }
    Dataset<Row> projected =
        model.transform(SearchTable.toDataFrame(spark, named, header, rows.form()));
    FeatureColumn column = FeatureColumn.of(projected, "outputCol", PROJECTED, OnInvalid.REFUSE);
    Space.Source<Point> space = () -> new PointSpace(metric);
    return new SearchSpace<>(
        SearchTable.of(projected, outputs(rows), new RowForm.Points(column)), space, space, model);
  }

  private static RowColumns outputs(SearchTable<?> table) {
    return new RowColumns(
        Columns.named(SearchTable.TAG),
        tag -> tag,
        PROJECTED,
        table.hasKeys() ? SearchTable.KEY : "",
        List.of());
  }

  /** Maps some rows at a time. */
  static <A, B> JavaRDD<B> inBands(
      JavaRDD<Tagged<A>> rows, Function<List<Tagged<A>>, List<B>> map) {
    return rows.mapPartitions(
            part ->
                new Blocks<>(
                    part,
                    Shard.BAND / 2,
                    BAND_BYTES,
                    row -> row.row() instanceof Point point ? point.bytes() : 0))
        .flatMap(band -> map.call(band).iterator());
  }

  static <T> T unlessOverflown(T reduced) {
    if (reduced == null) {
      throw new BadInputException(
          "A row has values so large that its projection overflows. Scale such rows down, or leave them out.");
    }
    return reduced;
  }

  /** The table's rows, as {@link #own} takes them. */
  JavaRDD<Tagged<Point>> ownQueries() {
    return table.rows().map(SearchSpace::asQuery);
  }

  static Tagged<Point> asQuery(Tagged<?> row) {
    return row.with(
        row.row() instanceof Point point ? point : CodeSpace.asQuery((byte[]) row.row()));
  }

  /** The same table, for its own rows as queries. */
  SearchSpace<R> amongItself() {
    return new SearchSpace<>(table, own, own, foreign);
  }

  /** Queries whose tags are text, as the space takes them. */
  @SuppressWarnings("unchecked") // A foreign stage gives points.
  Queries taken(Queries queries) {
    if (foreign == null) {
      return queries;
    }
    Dataset<Row> vectors =
        SearchTable.toDataFrame(
            table.spark(),
            queries.rows,
            SearchTable.header(DataTypes.StringType, table.hasKeys()),
            RowForm.Points.ofWidth(1));
    return new Queries(
        outputs(table).read(foreign.transform(vectors), (RowForm<Point>) table.form()),
        queries.count(),
        queries.bytes());
  }

  public TableScan<R> scan(long broadcastBytes) {
    return new TableScan<>(table, space, broadcastBytes);
  }
}
