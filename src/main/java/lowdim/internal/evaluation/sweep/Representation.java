package lowdim.internal.evaluation.sweep;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import lowdim.classification.KNNClassifier;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.evaluation.scoring.Example;
import lowdim.internal.ml.columns.BlockBudget;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.search.Lists;
import lowdim.internal.ml.search.Queries;
import lowdim.internal.ml.search.RowForm;
import lowdim.internal.ml.search.SearchSettings;
import lowdim.internal.ml.search.SearchSpace;
import lowdim.internal.ml.search.TableScan;
import lowdim.internal.ml.spark.RowSample;
import lowdim.internal.ml.stage.FittedQuantizer;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Transformer;
import scala.Tuple2;

/**
 * One fold's training and test rows, either uncompressed or after one compression. They are RDDs
 * and not DataFrames, since converting a small input would cost more than classifying it.
 */
final class Representation {
  private static final int BLOCK_ROWS = 96;

  /** A tag holds the class above this many bits of the id, so that ties go as in kNN. */
  private static final int ID_BITS = 48;

  private final Holdout fold;
  private final Resources resources;

  /** Null unless the rows are codes. */
  private final FittedQuantizer codes;

  /** Null unless the rows are projected. */
  private final RowMap map;

  /** Of codes, the decoded rows. */
  final JavaRDD<Example> train;

  final JavaRDD<Example> test;
  final FeatureColumn features;

  /** Null before the first search. */
  private TableScan<?> scan;

  /** The model is null for the uncompressed rows. Nothing is computed yet. */
  Representation(Holdout fold, Transformer model, Resources resources) {
    this.fold = fold;
    this.resources = resources;
    codes = model instanceof QuantizerModel<?> quantizer ? Stages.quantizerOf(quantizer) : null;
    map = model == null || codes != null ? null : Stages.anyMapOf(model);
    if (model == null) {
      train = fold.train();
      test = fold.test();
      features = fold.features();
      return;
    }
    BlockMap<double[]> projected;
    int width;
    if (codes == null) {
      Broadcast<RowMap> sent = resources.broadcast(map, fold.train());
      projected = rows -> sent.value().apply(VectorOps.active(), rows);
      width = map.outputs();
    } else {
      Broadcast<Quantizer> sent = codes.shared().broadcast(fold.train().context());
      BlockMap<byte[]> encoder = encoder();
      projected = rows -> sent.value().decode(VectorOps.active(), encoder.apply(rows));
      width = codes.quantizer().preprocessing().outputs();
    }
    features = new FeatureColumn(Columns.PROJECTED, width, OnInvalid.REFUSE);
    train = resources.cache(mapped(fold.train(), projected).map(Representation::example));
    test = resources.cache(mapped(fold.test(), projected).map(Representation::example));
  }

  private interface BlockMap<T> extends Serializable {
    T[] apply(Point[] rows);
  }

  private BlockMap<byte[]> encoder() {
    Broadcast<Quantizer> sent = codes.shared().broadcast(fold.train().context());
    return rows -> {
      byte[][] encoded = sent.value().encode(VectorOps.active(), RowBlock.of(rows));
      if (Arrays.asList(encoded).contains(null)) {
        throw overflow();
      }
      return encoded;
    };
  }

  private static <T> JavaRDD<Tuple2<Example, T>> mapped(JavaRDD<Example> rows, BlockMap<T> map) {
    return rows.mapPartitions(
            part -> new Blocks<>(part, BLOCK_ROWS, BlockBudget.bytes(), row -> row.point.bytes()))
        .flatMap(
            block -> {
              T[] projected = map.apply(block.stream().map(row -> row.point).toArray(Point[]::new));
              return IntStream.range(0, projected.length)
                  .mapToObj(r -> new Tuple2<>(block.get(r), projected[r]))
                  .iterator();
            });
  }

  private static Example example(Tuple2<Example, double[]> row) {
    if (!VectorOps.active().allFinite(row._2())) {
      throw overflow();
    }
    return row._1().with(it -> it.point = Point.dense(row._2()));
  }

  private static BadInputException overflow() {
    return new BadInputException(
        "A row has values so large that compressing it overflows. Scale the rows down, or leave such rows out.");
  }

  /** Computes the rows now, unless they are codes, which not every trial decodes. */
  Representation computed() {
    if (codes == null) {
      var unused = train.union(test).count();
    }
    return this;
  }

  /**
   * The tags of the k nearest training rows, by the id of each test row below a rank. Whole queries
   * are compared with codes, as a search does.
   */
  Lists nearest(double share, int k, KNNClassifier knn) {
    if (scan == null) {
      SearchSpace<?> space =
          codes == null
              ? SearchSpace.ofRows(
                  resources.table(
                      fold.spark(),
                      train.map(row -> new Tagged<>(tag(row), row.point)),
                      new RowForm.Points(features)),
                  Metric.of(knn.getMetric()))
              : SearchSpace.ofCodes(
                  resources.table(
                      fold.spark(),
                      mapped(fold.train(), encoder())
                          .map(row -> new Tagged<>(tag(row._1()), row._2())),
                      RowForm.Codes.of(codes.quantizer())),
                  codes);
      scan = space.scan(SearchSettings.broadcastBytes(knn, fold.spark()));
    }
    JavaRDD<Example> queries = (codes == null ? test : fold.test()).filter(row -> row.rank < share);
    return scan.nearest(new Queries(queries.map(row -> new Tagged<>(row.id, row.point))), k);
  }

  static long tag(Example row) {
    return (long) row.label << ID_BITS | row.id >>> (Long.SIZE - ID_BITS);
  }

  static int classOf(Object tag) {
    return (int) ((Long) tag >>> ID_BITS);
  }

  /** Of a compression, on a sample of the test rows. */
  Optional<Distortion> distortion(long seed) {
    List<Point> sample =
        RowSample.take(
                fold.test().map(row -> new Point[] {row.point}), Distortion.SAMPLE_ROWS, seed)
            .stream()
            .map(row -> row[0])
            .toList();
    if (codes != null) {
      return Distortion.ofCodes(sample, codes.quantizer());
    }
    double[][] projected = map.apply(VectorOps.active(), sample.toArray(Point[]::new));
    return Distortion.of(
        IntStream.range(0, projected.length)
            .mapToObj(r -> new Point[] {sample.get(r), Point.dense(projected[r])})
            .toList());
  }
}
