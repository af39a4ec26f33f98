package lowdim.internal.ml.search;

import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.core.Lazily;
import lowdim.internal.core.ivf.BlockLayout;
import lowdim.internal.core.ivf.CentroidDistances;
import lowdim.internal.core.ivf.CoarseQuantizer;
import lowdim.internal.core.ivf.InvertedLists;
import lowdim.internal.core.ivf.ProbeRule;
import lowdim.internal.core.ivf.RoutedRow;
import lowdim.internal.core.linalg.PackedPoint;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.ml.columns.ExecutorSize;
import lowdim.internal.ml.spark.Phase;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.collections4.map.LRUMap;
import org.apache.spark.HashPartitioner;
import org.apache.spark.Partitioner;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction2;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Row;
import scala.Tuple2;

/**
 * Shuffles each row to the block of its cell, and each query to the blocks of the cells that it
 * probes. A task holds one block, and reads its queries as a stream.
 *
 * <p>Every destination follows from content, so a task that is run again sends the same.
 */
final class CellJoin {
  private static final long LARGEST_BLOCK = 128 << 20;

  /**
   * A task holds a block as doubles and as floats, and a chunk of queries, beside Spark's cache.
   */
  private static final int HEAP_SHARE = 20;

  /** How many keys a task remembers, so as not to send copies of a query. */
  private static final int REMEMBERED = 1 << 16;

  private final CellIndex index;
  private final RowNames names;
  private final ProbeRule probing;
  private final SparkContext context;
  private final long blockBytes;
  private final BlockLayout layout;

  /** The tasks that share out the queries of one block. Each gets all its rows. */
  private final int slices;

  CellJoin(CellIndex index, RowNames names, ProbeRule probing, long queries) {
    this(
        index,
        names,
        probing,
        queries,
        Math.min(
            LARGEST_BLOCK,
            ExecutorSize.of(index.table.spark().sparkContext()).heapOfTask() / HEAP_SHARE));
  }

  CellJoin(CellIndex index, RowNames names, ProbeRule probing, long queries, long blockBytes) {
    this.index = index;
    this.names = names;
    this.probing = probing;
    this.blockBytes = blockBytes;
    context = index.table.spark().sparkContext();
    int cores = context.defaultParallelism();
    layout = new BlockLayout(index.cellBytes, blockBytes, cores);
    slices = (int) Math.max(1, Math.max(cores / layout.count(), queries / index.table.count()));
  }

  /** The k nearest candidates of each distinct query, by its {@link NearestColumn#key}. */
  JavaPairRDD<String, Nearest> nearest(JavaRDD<Point> queries, int k) {
    JavaRDD<Tuple2<Object, Point>> keyed = queries.mapPartitions(CellJoin::withFewCopies);
    Metric metric = index.metric;
    long chunkBytes = blockBytes / 2;
    JavaPairRDD<String, Tuple2<Integer, Nearest>> partial =
        JavaPairRDD.fromJavaRDD(
            meet(
                keyed,
                (rows, asking) -> {
                  int task = TaskContext.getPartitionId();
                  return IteratorUtils.transformedIterator(
                      new InvertedLists(rows, metric, k).nearest(asking, chunkBytes, k),
                      list -> new Tuple2<>((String) list.tag(), new Tuple2<>(task, list.row())));
                }));
    return partial
        .groupByKey(Math.max(partial.getNumPartitions(), context.defaultParallelism()))
        .mapValues(CellJoin::merged);
  }

  private static Iterator<Tuple2<Object, Point>> withFewCopies(Iterator<Point> queries) {
    Map<Object, Boolean> seen = new LRUMap<>(REMEMBERED);
    return IteratorUtils.filteredIterator(
        IteratorUtils.transformedIterator(
            queries, query -> new Tuple2<Object, Point>(NearestColumn.key(query), query)),
        query -> seen.put(query._1(), true) == null);
  }

  /** Copies of a query bring the same list from the same task, which must count once. */
  private static Nearest merged(Iterable<Tuple2<Integer, Nearest>> lists) {
    Map<Integer, Nearest> byTask = new HashMap<>();
    lists.forEach(list -> byTask.putIfAbsent(list._1(), list._2()));
    return byTask.values().stream().reduce(Nearest::merge).orElseThrow();
  }

  /** As {@link RadiusSearch#pairs}. */
  JavaRDD<Row> within(JavaPairRDD<Object, Point> queries, RadiusSearch search) {
    Metric metric = index.metric;
    long chunkBytes = blockBytes / 2;
    return meet(
        queries.rdd().toJavaRDD(),
        (rows, asking) ->
            Lazily.flatten(
                new InvertedLists(rows, metric, Integer.MAX_VALUE).meetings(asking, chunkBytes),
                meeting ->
                    search.pairs(
                        meeting.shard(),
                        meeting.queries().stream()
                            .map(query -> new Tuple2<>(query.tag(), query.row()))
                            .toList())));
  }

  private <T> JavaRDD<T> meet(
      JavaRDD<Tuple2<Object, Point>> queries,
      FlatMapFunction2<Iterator<RoutedRow>, Iterator<RoutedRow>, T> work) {
    // The hash of an Integer is itself, so a key is the number of its task.
    Partitioner tasks = new HashPartitioner(Math.multiplyExact(layout.count(), slices));
    JavaRDD<RoutedRow> rows =
        Phase.named(context, "sending the rows to their cells", this::rows)
            .partitionBy(tasks)
            .values();
    JavaRDD<RoutedRow> asking =
        Phase.named(context, "sending the queries to their cells", () -> routed(queries))
            .partitionBy(tasks)
            .values();
    return Phase.named(context, "searching the cells", () -> rows.zipPartitions(asking, work));
  }

  private JavaPairRDD<Integer, RoutedRow> rows() {
    Broadcast<CoarseQuantizer> cells = index.broadcast();
    Metric metric = index.metric;
    BlockLayout layout = this.layout;
    RowNames names = this.names;
    int slices = this.slices;
    return index
        .table
        .rows()
        .mapPartitions(part -> CellIndex.homed(part, cells.value(), metric))
        .flatMapToPair(
            homed -> {
              Tuple2<Object, Point> row = homed._2();
              int block = layout.blockOf(homed._1(), () -> names.of(row));
              RoutedRow routed =
                  new RoutedRow(row._1(), new int[] {homed._1()}, PackedPoint.pack(row._2()));
              return IntStream.range(0, slices)
                  .mapToObj(slice -> new Tuple2<>(block * slices + slice, routed))
                  .iterator();
            });
  }

  private JavaPairRDD<Integer, RoutedRow> routed(JavaRDD<Tuple2<Object, Point>> queries) {
    Broadcast<CoarseQuantizer> cells = index.broadcast();
    Metric metric = index.metric;
    BlockLayout layout = this.layout;
    ProbeRule probing = this.probing;
    int slices = this.slices;
    return queries
        .mapPartitions(Shards::bands)
        .flatMapToPair(
            band -> {
              CentroidDistances[] centroidDistances =
                  cells
                      .value()
                      .centroidDistances(
                          cells.value().coarseProjection().apply(BlockJoin.prepared(band, metric)));
              return Lazily.flatten(
                  IntStream.range(0, centroidDistances.length).iterator(),
                  q -> {
                    Object name = band.get(q)._1();
                    byte[] packed = PackedPoint.pack(band.get(q)._2());
                    int slice = Math.floorMod(name.toString().hashCode(), slices);
                    return layout.blocksOf(probing.cells(centroidDistances[q])).entrySet().stream()
                        .map(
                            block ->
                                new Tuple2<>(
                                    block.getKey() * slices + slice,
                                    new RoutedRow(name, block.getValue(), packed)))
                        .iterator();
                  });
            });
  }
}
