package lowdim.internal.ml.search;

import java.util.Arrays;
import lowdim.internal.BadInputException;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.search.CodeSpace;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.search.Space;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.stage.FittedQuantizer;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import scala.Tuple2;

/**
 * A table in the smaller form in which a shortlist finds its candidates: codes, or projected rows.
 * Its tags are {@link RowNames}, which travel as primitives whatever the type of the table's own.
 *
 * @param <R> a reduced row
 * @param foreign a stage that only Spark can apply, or null if the space takes the queries
 *     themselves
 */
record CompressedTable<R>(SearchTable<R> table, Space.Source<R> space, Transformer foreign) {
  static final String PROJECTED = "projected";

  /** Reduces and persists the rows now. The model reads and writes the columns named here. */
  static CompressedTable<?> of(
      SearchTable<Point> rows, RowNames names, Transformer model, Metric metric) {
    SparkSession spark = rows.spark();
    JavaPairRDD<Object, Point> named =
        rows.rows().mapToPair(row -> new Tuple2<>(names.of(row), row._2()));
    if (model instanceof QuantizerModel<?> own) {
      FittedQuantizer fitted = Stages.quantizerOf(own);
      SearchSettings.requireMetric(CodeSpace.metricOf(fitted.quantizer()), metric);
      Broadcast<Quantizer> sent = fitted.shared().broadcast(spark.sparkContext());
      JavaPairRDD<Object, byte[]> codes =
          inBands(
              named,
              band ->
                  Arrays.stream(sent.value().encode(VectorOps.active(), RowBlock.of(band)))
                      .map(CompressedTable::unlessOverflown)
                      .toArray(byte[][]::new));
      return new CompressedTable<>(
          new SearchTable<>(spark, codes, DataTypes.LongType, RowForm.Codes.of(fitted.quantizer())),
          () -> new CodeSpace(sent.value()),
          null);
    }
    if (model instanceof ProjectionModel<?> own) {
      Space.Source<Point> space = ProjectedSpace.of(own, metric, spark.sparkContext());
      JavaPairRDD<Object, Point> projected =
          inBands(named, band -> ((ProjectedSpace) space.get()).project(band));
      return new CompressedTable<>(
          new SearchTable<>(
              spark, projected, DataTypes.LongType, RowForm.Points.ofWidth(own.getK())),
          space,
          null);
    }
    Dataset<Row> projected =
        model.transform(SearchTable.toDataFrame(spark, named, DataTypes.LongType, rows.form()));
    FeatureColumn column = FeatureColumn.of(projected, "outputCol", PROJECTED, OnInvalid.REFUSE);
    return new CompressedTable<>(
        SearchTable.of(projected, SearchTable.TAG, PROJECTED, new RowForm.Points(column)),
        () -> new PointSpace(metric),
        model);
  }

  private static <R> JavaPairRDD<Object, R> inBands(
      JavaPairRDD<Object, Point> rows,
      org.apache.spark.api.java.function.Function<Point[], R[]> reduce) {
    return rows.mapPartitions(Shards::bands)
        .flatMapToPair(band -> BlockJoin.keyed(band, reduce.call(BlockJoin.points(band))));
  }

  static <T> T unlessOverflown(T reduced) {
    if (reduced == null) {
      throw new BadInputException(
          "A row has values so large that its projection overflows. Scale such rows down, or leave them out.");
    }
    return reduced;
  }

  /** Each query, and the same as the space takes it. */
  JavaRDD<Point[]> queries(JavaRDD<Point> rows, FeatureColumn features) {
    if (foreign == null) {
      return rows.map(row -> new Point[] {row, row});
    }
    Dataset<Row> vectors =
        table
            .spark()
            .createDataFrame(
                rows.map(row -> RowFactory.create(FeatureColumn.vector(row))),
                new StructType().add(SearchTable.ROW, Columns.VECTOR));
    RowForm<R> form = table.form();
    return foreign
        .transform(vectors)
        .select(SearchTable.ROW, PROJECTED)
        .javaRDD()
        .map(row -> new Point[] {features.read(row.get(0)), (Point) form.read(row.get(1))});
  }

  FullScan<R> scan(long broadcastBytes) {
    return new FullScan<>(table, space, broadcastBytes);
  }
}
