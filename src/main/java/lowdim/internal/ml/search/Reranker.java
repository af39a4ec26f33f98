package lowdim.internal.ml.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.ivf.BlockLayout;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.PackedPoint;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.ExactDistances;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Ordinals;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.spark.Merging;
import lowdim.internal.ml.spark.Phase;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.commons.lang3.function.Failable;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.util.sketch.BloomFilter;
import scala.Tuple2;

/**
 * Finds the k nearest of each query's candidates, by their true distances. If the queries are few,
 * they are broadcast to the candidates' original rows. If they are many, both are shuffled.
 *
 * @param rows the number of rows in the table
 */
record Reranker(
    Originals originals, Ranking ranking, long rows, long broadcastBytes, long blockBytes) {
  /** Heap bytes that a task holds for each candidate. */
  private static final long CANDIDATE_BYTES = 48;

  private static final int MOST_LISTED = 10_000;

  /**
   * With 20 bits for a name, one other row in 15,000 is fetched too. Kryo lets a task return 64 MB.
   */
  private static final int FILTER_BITS = 20;

  private static final long MOST_FILTER_BITS = 1 << 28;

  /**
   * The part of it that a task needs.
   *
   * @param strict whether each name must be that of exactly one row
   */
  record Ranking(Metric metric, RowNames names, int k, boolean strict) implements Serializable {
    /** Prepared rows or queries, by the names under which they are looked for. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Held(List<Tagged<Point>> rows, Point[] prepared, Ordinals ordinals) {}

    Held hold(List<Tagged<Point>> rows, Function<Tagged<Point>, long[]> naming) {
      List<long[]> all = rows.stream().map(naming).toList();
      Ordinals ordinals = new Ordinals(all.stream().mapToInt(some -> some.length).sum());
      for (int r = 0; r < all.size(); r++) {
        for (long name : all.get(r)) {
          ordinals.add(name, r);
        }
      }
      return new Held(rows, new PointSpace(metric).prepare(Tagged.points(rows)), ordinals);
    }

    Held holdRows(List<Tagged<Point>> rows) {
      return hold(rows, row -> new long[] {names.of(row)});
    }

    Nearest rank(Point query, long[] candidates, Held held) {
      for (int c = 0; strict && c < candidates.length; c++) {
        if (held.ordinals.of(candidates[c]).length != 1) {
          throw unmatched("");
        }
      }
      Nearest list = new Nearest(k, Double.POSITIVE_INFINITY);
      new ExactDistances(metric)
          .from(
              metric.prepare(query),
              held.prepared,
              held.ordinals.of(candidates),
              (r, length, squared) -> list.offer(held.rows.get(r).tag(), length, squared));
      return list;
    }

    /**
     * As the rows of a partition go by: the names that were met, and the lists of the queries that
     * met any.
     */
    Tuple2<long[], List<Tagged<Nearest>>> rank(Iterator<Tagged<Point>> rows, Held queries) {
      ExactDistances exact = new ExactDistances(metric);
      LongStream.Builder met = LongStream.builder();
      Nearest[] lists = new Nearest[queries.prepared.length];
      rows.forEachRemaining(
          row -> {
            long name = names.of(row);
            int[] asking = queries.ordinals.of(name);
            if (asking.length > 0) {
              met.add(name);
              exact.from(
                  metric.prepare(row.row()),
                  queries.prepared,
                  asking,
                  (q, length, squared) -> {
                    lists[q] =
                        lists[q] == null ? new Nearest(k, Double.POSITIVE_INFINITY) : lists[q];
                    lists[q].offer(row.tag(), length, squared);
                  });
            }
          });
      List<Tagged<Nearest>> found = new ArrayList<>(Tagged.with(queries.rows, lists));
      found.removeIf(list -> list.row() == null);
      return new Tuple2<>(met.build().toArray(), found);
    }
  }

  /** The distinct names in a list, ascending. */
  static long[] names(Nearest list) {
    return distinct(list.tags().mapToLong(RowNames::ofTag));
  }

  private static long[] distinct(LongStream names) {
    long[] sorted = names.sorted().toArray();
    return IntStream.range(0, sorted.length)
        .filter(i -> i == 0 || sorted[i] != sorted[i - 1])
        .mapToLong(i -> sorted[i])
        .toArray();
  }

  private static BadInputException unmatched(String example) {
    return BadInputException.of(
        "The originals must have one row for each id of the codes, and for some%s they have none or several. Give the rows that were encoded, under the same ids.",
        example);
  }

  /** For a shortlist whose rows are broadcast too. */
  NearestColumn.LocalSearch after(NearestColumn.LocalSearch shortlist, SearchTable<Point> table) {
    Broadcast<LocalTable<Point>> sent = table.broadcast();
    RowForm<Point> form = table.form();
    Ranking own = ranking;
    return queries -> {
      Ranking.Held held = sent.value().built(List.of(own.metric, own.names), form, own::holdRows);
      Nearest[] lists = shortlist.apply(queries);
      Arrays.setAll(lists, q -> own.rank(queries.get(q).row(), names(lists[q]), held));
      return lists;
    };
  }

  /** Each query has up to so many candidates. */
  Lists apply(Queries queries, Lists shortlists, int candidates) {
    long bytes = queries.bytes() + queries.count() * candidates * CANDIDATE_BYTES;
    return shortlists.bytes() == 0 || bytes <= broadcastBytes
        ? few(queries, shortlists.collect())
        : many(queries, shortlists, candidates);
  }

  private Lists few(Queries queries, Map<Object, Nearest> shortlists) {
    HashMap<Object, long[]> candidates = new HashMap<>();
    Map<Object, Nearest> lists = new HashMap<>();
    shortlists.forEach(
        (tag, list) -> {
          candidates.put(tag, names(list));
          lists.put(tag, new Nearest(ranking.k, Double.POSITIVE_INFINITY));
        });
    long[] wanted = distinct(candidates.values().stream().flatMapToLong(Arrays::stream));
    JavaSparkContext context = JavaSparkContext.fromSparkContext(queries.rows.context());
    RowForm<Point> form = RowForm.Points.ofWidth(1);
    Broadcast<LocalTable<Point>> asking = LocalTable.broadcast(queries.rows, queries.bytes(), form);
    Broadcast<HashMap<Object, long[]>> theirs = context.broadcast(candidates);
    Broadcast<BloomFilter> filter =
        context.broadcast(filter(List.of(wanted).iterator(), wanted.length));
    Ranking own = ranking;
    List<Tuple2<long[], List<Tagged<Nearest>>>> parts =
        Phase.named(
            context.sc(),
            "re-ranking",
            () ->
                originals
                    .fetch(filter, wanted.length <= MOST_LISTED ? wanted : null)
                    .mapPartitions(
                        part ->
                            List.of(
                                    own.rank(
                                        part,
                                        asking
                                            .value()
                                            .built(
                                                "", form, all -> hold(own, all, theirs.value()))))
                                .iterator())
                    .collect());
    List.of(asking, theirs, filter).forEach(Broadcast::destroy);
    long[] met = parts.stream().flatMapToLong(part -> Arrays.stream(part._1())).sorted().toArray();
    int at = Arrays.mismatch(wanted, met);
    if (own.strict && at >= 0) {
      long name =
          at == wanted.length || (at < met.length && met[at] < wanted[at]) ? met[at] : wanted[at];
      Object tag =
          shortlists.values().stream()
              .flatMap(Nearest::tags)
              .filter(it -> RowNames.ofTag(it) == name)
              .findFirst()
              .orElseThrow();
      throw unmatched(
          ", such as "
              + Phrases.quoted((tag instanceof Located row ? row.tag : tag).toString())
              + ",");
    }
    parts.forEach(part -> part._2().forEach(list -> lists.get(list.tag()).merge(list.row())));
    return new Lists(lists);
  }

  /** Only the first of a query's copies gets its candidates. */
  private static Ranking.Held hold(
      Ranking ranking, List<Tagged<Point>> queries, Map<Object, long[]> candidates) {
    Map<Object, long[]> left = new HashMap<>(candidates);
    return ranking.hold(queries, query -> ArrayUtils.nullToEmpty(left.remove(query.tag())));
  }

  private Lists many(Queries queries, Lists shortlists, int candidates) {
    JavaPairRDD<Object, long[]> byTag = shortlists.byTag().mapValues(Reranker::names);
    long fetched = Math.min(rows, queries.count() * candidates);
    SparkContext context = queries.rows.context();
    BloomFilter wanted =
        Merging.of(
            byTag.values().mapPartitions(part -> List.of(filter(part, fetched)).iterator()),
            (some, more) -> Failable.get(() -> some.mergeInPlace(more)));
    int blocks =
        (int)
            Math.max(
                context.defaultParallelism(),
                fetched * (queries.bytes() / Math.max(1, queries.count())) / blockBytes);
    Ranking own = ranking;
    JavaRDD<Tagged<byte[]>> held =
        InvertedLists.sent(
            originals
                .fetch(JavaSparkContext.fromSparkContext(context).broadcast(wanted), null)
                .mapToPair(
                    row -> {
                      long name = own.names.of(row);
                      return new Tuple2<>(
                          BlockLayout.spread(name, blocks), Queries.packed(row.carrying(name)));
                    }),
            blocks);
    JavaRDD<Tagged<byte[]>> asking =
        InvertedLists.sent(
            queries
                .rows
                .mapToPair(query -> new Tuple2<>(query.tag(), Queries.packed(query)))
                .reduceByKey(byTag.partitioner().get(), (first, same) -> first)
                .join(byTag)
                .flatMapToPair(query -> copies(query._2()._1(), query._2()._2(), blocks)),
            blocks);
    JavaRDD<Tagged<Tuple2<Integer, Nearest>>> found =
        Phase.named(
            context,
            "re-ranking",
            () ->
                held.zipPartitions(
                    asking,
                    (block, theirs) -> {
                      Ranking.Held rows =
                          own.holdRows(
                              InvertedLists.held(
                                  block, own.k + 1, Tagged::carried, Queries::unpacked));
                      return IteratorUtils.transformedIterator(
                          theirs,
                          query ->
                              Lists.ofTask(
                                  query.tag(),
                                  own.rank(
                                      PackedPoint.unpack(query.row()),
                                      (long[]) query.carried(),
                                      rows)));
                    }));
    return new Lists(found, Math.min(blocks, candidates), queries::count, own.k);
  }

  /**
   * One for each block that has some of its candidates, which it carries. A query without any still
   * needs its list.
   */
  private static Iterator<Tuple2<Integer, Tagged<byte[]>>> copies(
      Tagged<byte[]> query, long[] candidates, int blocks) {
    Map<Integer, long[]> byBlock =
        new HashMap<>(candidates.length == 0 ? Map.of(0, candidates) : Map.of());
    Arrays.stream(candidates)
        .forEach(
            name ->
                byBlock.merge(
                    BlockLayout.spread(name, blocks), new long[] {name}, ArrayUtils::addAll));
    return byBlock.entrySet().stream()
        .map(block -> new Tuple2<>(block.getKey(), query.carrying(block.getValue())))
        .iterator();
  }

  private static BloomFilter filter(Iterator<long[]> names, long count) {
    // A filter of few bits has too few patterns to tell names apart.
    long room = Math.max(count, 1 << 16);
    BloomFilter filter = BloomFilter.create(room, Math.min(MOST_FILTER_BITS, FILTER_BITS * room));
    names.forEachRemaining(some -> Arrays.stream(some).forEach(filter::putLong));
    return filter;
  }
}
