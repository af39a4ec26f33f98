package lowdim.internal.ml.search;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.core.ivf.BlockLayout;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.ExecutorSize;
import lowdim.internal.ml.spark.Phase;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.HashPartitioner;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction2;
import org.apache.spark.api.java.function.Function;
import scala.Tuple2;

/**
 * The rows of a table as inverted lists, one for each key and cell, shuffled into blocks that a
 * task can hold. Small lists share a block, and a large one is cut into several.
 *
 * <p>A row's block depends only on its content, so a task that is run again sends each row to the
 * same block.
 *
 * @param <R> a row
 */
final class InvertedLists<R> {
  private static final long LARGEST_BLOCK = 128 << 20;

  /** A task holds a block as doubles and as floats, and some queries, beside Spark's cache. */
  private static final int HEAP_SHARE = 20;

  /** Keys are laid out by so many buckets, so that the driver needs nothing for each key. */
  private static final int BUCKETS = 1 << 14;

  private final SearchTable<R> table;

  /** The bytes of each cell, counted from the {@link #bucket} of the key. */
  final long[] bytes;

  /** One scan. A task holds so many more bytes for each row. */
  InvertedLists(SearchTable<R> table, long stateBytes) {
    this.table = table;
    RowForm<R> form = table.form();
    Map<Integer, Long> sizes =
        table
            .rows()
            .mapToPair(
                row -> new Tuple2<>(bucket(row) + row.cell(), form.bytes(row.row()) + stateBytes))
            .reduceByKeyLocally(Long::sum);
    bytes = new long[Math.max(table.hasKeys() ? BUCKETS : 1, 1 + Collections.max(sizes.keySet()))];
    sizes.forEach((list, size) -> bytes[list] = size);
  }

  static int bucket(Tagged<?> row) {
    return BlockLayout.spread(row.key().hashCode(), BUCKETS);
  }

  static long blockBytes(SparkContext context) {
    return Math.min(
        LARGEST_BLOCK / SearchSettings.magnification(context),
        ExecutorSize.of(context).heapOfTask() / HEAP_SHARE);
  }

  /** Each row in the partition of its block, or in so many partitions for each block. */
  JavaRDD<Tagged<byte[]>> blocks(
      JavaRDD<Tagged<R>> rows, BlockLayout layout, int slices, Function<Tagged<R>, Long> names) {
    RowForm<R> form = table.form();
    return Phase.named(
        rows.context(),
        "sending the rows to their lists",
        () ->
            sent(
                rows.flatMapToPair(
                    row -> {
                      int block = layout.blockOf(bucket(row) + row.cell(), names.call(row));
                      Tagged<byte[]> packed = row.with(form.pack(row.row()));
                      return IntStream.range(0, slices)
                          .mapToObj(slice -> new Tuple2<>(block * slices + slice, packed))
                          .iterator();
                    }),
                Math.multiplyExact(layout.count(), slices)));
  }

  /** The hash of an Integer is itself, so each value reaches the partition of that number. */
  static <T> JavaRDD<T> sent(JavaPairRDD<Integer, T> values, int partitions) {
    return values.partitionBy(new HashPartitioner(partitions)).values();
  }

  /**
   * Sends each query to the blocks of its cells. A task holds the rows of one, and reads its
   * queries as a stream.
   *
   * @param k the longest list that is wanted
   */
  <T> JavaRDD<T> join(
      JavaRDD<Tagged<Point>> queries,
      long count,
      long blockBytes,
      int k,
      FlatMapFunction2<List<Tagged<R>>, Iterator<Tagged<Point>>, T> work) {
    SparkContext context = queries.context();
    BlockLayout layout = new BlockLayout(bytes, blockBytes, context.defaultParallelism());
    // So many tasks share out the queries of one block. Each gets all its rows.
    int slices =
        (int)
            Math.max(
                1, Math.max(context.defaultParallelism() / layout.count(), count / table.count()));
    JavaRDD<Tagged<byte[]>> rows = blocks(table.rows(), layout, slices, InvertedLists::spreading);
    JavaRDD<Tagged<byte[]>> asking =
        Phase.named(
            context,
            "sending the queries to their lists",
            () ->
                sent(
                    queries.flatMapToPair(query -> copies(query, layout, slices)),
                    rows.getNumPartitions()));
    RowForm<R> form = table.form();
    return Phase.named(
        context,
        "searching the lists",
        () ->
            rows.zipPartitions(
                asking,
                (block, theirs) ->
                    !theirs.hasNext()
                        ? Collections.emptyIterator()
                        : work.call(
                            held(
                                block,
                                k,
                                row -> List.of(row.key(), ByteBuffer.wrap(row.row())),
                                row -> row.with(form.unpack(row.row()))),
                            IteratorUtils.transformedIterator(theirs, Queries::unpacked))));
  }

  /** Labels repeat, so the row itself counts too. */
  private static long spreading(Tagged<?> row) {
    return RowNames.ofTag(row.tag())
        + (row.row() instanceof Point point
            ? point.fingerprint().hashCode()
            : Arrays.hashCode((byte[]) row.row()));
  }

  private static Iterator<Tuple2<Integer, Tagged<byte[]>>> copies(
      Tagged<Point> query, BlockLayout layout, int slices) {
    Tagged<byte[]> packed = Queries.packed(query);
    int slice = BlockLayout.spread(RowNames.ofTag(query.tag()), slices);
    boolean all = query.cells() == null;
    return layout.blocksOf(bucket(query), all ? new int[1] : query.cells()).entrySet().stream()
        .map(
            block ->
                new Tuple2<>(
                    block.getKey() * slices + slice, all ? packed : packed.in(block.getValue())))
        .iterator();
  }

  /**
   * The rows of a block. Of equal ones, no list of k can take more than those with the k smallest
   * tags.
   */
  static <T> List<T> held(
      Iterator<Tagged<byte[]>> rows,
      int k,
      Function<Tagged<byte[]>, Object> identity,
      Function<Tagged<byte[]>, T> unpack)
      throws Exception {
    Map<Object, List<Tagged<byte[]>>> copies = new LinkedHashMap<>();
    while (rows.hasNext()) {
      Tagged<byte[]> row = rows.next();
      List<Tagged<byte[]>> same =
          copies.computeIfAbsent(identity.call(row), first -> new ArrayList<>(1));
      same.add(row);
      if (same.size() >= 2L * k) {
        same.sort(Comparator.comparing(Tagged::tag, Nearest::compareTags));
        same.subList(k, same.size()).clear();
      }
    }
    List<T> held = new ArrayList<>();
    for (var left = copies.values().iterator(); left.hasNext(); left.remove()) {
      for (Tagged<byte[]> row : left.next()) {
        held.add(unpack.call(row));
      }
    }
    return held;
  }
}
