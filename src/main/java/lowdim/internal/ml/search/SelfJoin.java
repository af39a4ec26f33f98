package lowdim.internal.ml.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntPredicate;
import lowdim.internal.core.Lazily;
import lowdim.internal.core.ivf.BlockLayout;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.PackedPoint;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.search.RadiusSearch;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.core.search.Triangle;
import lowdim.internal.ml.spark.Phase;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction2;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.rdd.PartitionPruningRDD;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import scala.Function1;
import scala.Tuple2;

/**
 * The exact search of a table's rows among themselves, in which each pair is computed once. The
 * rows are shuffled into blocks. Each block is a task, and so is each pair of blocks that share a
 * key.
 */
record SelfJoin(SearchTable<Point> table, long blockBytes) {
  /**
   * Blocks are made small enough to give each core about so many times the work of one block with
   * itself.
   */
  private static final int TASKS = 8;

  private static final long SMALLEST_BLOCK = 1 << 20;

  /** The k nearest of each distinct row, with itself among them, by its {@link Queries#name}. */
  Lists nearest(Metric metric, int k) {
    // Copies share a block, in which only k of them stay.
    JavaRDD<Tagged<Point>> named = table.rows().map(row -> row.carrying(Queries.name(row)));
    InvertedLists<Point> lists = new InvertedLists<>(table, Lists.bytes(k));
    BlockLayout layout = layout(lists);
    JavaRDD<Tagged<Tuple2<Integer, Nearest>>> found =
        tiles(
            lists.blocks(named, layout, 1, row -> RowNames.ofTag(row.carried())),
            layout,
            block ->
                InvertedLists.held(
                    block,
                    k,
                    Tagged::carried,
                    row -> row.with(metric.prepare(PackedPoint.unpack(row.row())))),
            (rows, other) ->
                new Triangle(new PointSpace(metric), rows, other)
                    .nearest(k).stream()
                        .map(list -> Lists.ofTask(list.carried(), list.row()))
                        .iterator());
    int parts = layout.cutCells().stream().mapToInt(cut -> cut[1] - cut[0]).max().orElse(1);
    return new Lists(found, parts, table::count, k);
  }

  /** As {@link TableScan#pairs}, in both directions and without a row's pair with itself. */
  JavaRDD<Row> pairs(RadiusSearch search) {
    InvertedLists<Point> lists = new InvertedLists<>(table, 0);
    BlockLayout layout = layout(lists);
    return tiles(
        lists.blocks(table.rows(), layout, 1, row -> RowNames.ofTag(row.tag())),
        layout,
        block ->
            IteratorUtils.toList(
                IteratorUtils.transformedIterator(
                    block,
                    row -> row.with(search.metric().prepare(PackedPoint.unpack(row.row()))))),
        (rows, other) ->
            Lazily.flatten(
                new Triangle(search.space(), rows, other).pairs(search),
                edge ->
                    List.of(
                            TableScan.row(edge),
                            RowFactory.create(
                                edge.row(), edge.query().tag(), edge.distance(), null))
                        .iterator()));
  }

  private BlockLayout layout(InvertedLists<Point> lists) {
    int cores = table.rows().context().defaultParallelism();
    double work = Arrays.stream(lists.bytes).mapToDouble(bytes -> (double) bytes * bytes).sum();
    long even = 1 + (long) Math.sqrt(work / TASKS / cores);
    return new BlockLayout(
        lists.bytes, Math.min(blockBytes, Math.max(SMALLEST_BLOCK, even)), cores);
  }

  /**
   * The work gets two blocks, or one and null. The pairs of blocks take longest, and so go first.
   */
  private static <T> JavaRDD<T> tiles(
      JavaRDD<Tagged<byte[]>> blocks,
      BlockLayout layout,
      Function<Iterator<Tagged<byte[]>>, List<Tagged<Point>>> read,
      FlatMapFunction2<List<Tagged<Point>>, List<Tagged<Point>>, T> work) {
    JavaRDD<List<Tagged<Point>>> whole = BlockJoin.streams(blocks).map(read);
    return Phase.named(
        blocks.context(),
        "comparing the rows",
        () -> {
          List<JavaRDD<T>> tiles = new ArrayList<>();
          for (int[] cut : layout.cutCells()) {
            int count = cut[1] - cut[0];
            JavaRDD<List<Tagged<Point>>> pieces =
                only(whole, block -> block >= cut[0] && block < cut[1]);
            tiles.add(
                only(
                        pieces.cartesian(pieces).rdd().toJavaRDD(),
                        pair -> pair / count < pair % count)
                    .flatMap(pair -> work.call(pair._1(), pair._2())));
          }
          tiles.add(whole.flatMap(block -> work.call(block, null)));
          return union(tiles);
        });
  }

  private interface Chosen extends IntPredicate, Serializable {}

  private static <T> JavaRDD<T> only(JavaRDD<T> rows, Chosen partitions) {
    return PartitionPruningRDD.create(
            rows.rdd(),
            (Function1<Object, Object> & Serializable) index -> partitions.test((Integer) index))
        .toJavaRDD();
  }

  /** In their order, and without a deep lineage. */
  private static <T> JavaRDD<T> union(List<JavaRDD<T>> parts) {
    int half = parts.size() / 2;
    return half == 0
        ? parts.get(0)
        : union(parts.subList(0, half)).union(union(parts.subList(half, parts.size())));
  }
}
