package lowdim.internal.ml.search;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.search.Scorer;
import lowdim.internal.core.search.Space;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.SparkContext;
import org.apache.spark.broadcast.Broadcast;

/**
 * Compares queries with rows that one of lowdim's projections has already projected. It projects
 * each query first.
 *
 * @param unitFirst whether a row is scaled to length 1 before it is projected
 * @param origin null, or the {@link RowMap#origin} to subtract from each output
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record ProjectedSpace(
    RowMap map, OutputType type, boolean unitFirst, double[] origin, Metric metric)
    implements Space<Point> {
  /**
   * Angles around the mean are not the rows' angles, but distances between unit rows give those.
   */
  static Space.Source<Point> of(ProjectionModel<?> model, Metric metric, SparkContext context) {
    boolean unitFirst =
        metric == Metric.COSINE && Stages.specOf(model) instanceof MapSpec.Components;
    Broadcast<RowMap> map = Stages.mapOf(model).broadcast(context);
    OutputType type = OutputType.of(model.getOutputType());
    double[] origin = metric == Metric.DOT ? Stages.mapOf(model).value().origin() : null;
    return () ->
        new ProjectedSpace(
            map.value(), type, unitFirst, origin, unitFirst ? Metric.EUCLIDEAN : metric);
  }

  Point[] project(Point[] rows) {
    Point[] inputs = unitFirst ? Arrays.stream(rows).map(Point::unit).toArray(Point[]::new) : rows;
    return Arrays.stream(type.project(map, RowBlock.of(inputs)))
        .map(
            output ->
                output instanceof float[] floats ? Precision.DOUBLE.of(floats) : (double[]) output)
        .map(output -> Point.dense(SearchSpace.unlessOverflown(output)))
        .map(output -> origin == null ? output : Point.dense(output.minus(origin)))
        .toArray(Point[]::new);
  }

  @Override
  public Point[] prepare(Point[] queries) {
    return new PointSpace(metric).prepare(project(queries));
  }

  @Override
  public Scorer scorer(VectorOps ops, List<Point> rows, int[] segments) {
    return new PointSpace(metric).scorer(ops, rows, segments);
  }

  @Override
  public long bytes(Point row) {
    return row.bytes();
  }
}
