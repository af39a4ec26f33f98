package lowdim.internal.ml.duplicates;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.RadiusSearch;
import lowdim.internal.core.search.Tagged;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.collections4.ListUtils;
import org.apache.commons.collections4.iterators.PeekingIterator;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaRDD;

/**
 * The answer of this loop: go through the rows in the order of preference, keep a row unless a kept
 * row is within the radius, and else give it to the first such row.
 *
 * <p>Most tables have few pairs, which one search lists. But n rows within one radius have n² of
 * them. So where a sample shows many, the most preferred rows are decided first, and those that are
 * kept then take their neighbours out of the table before it is searched.
 */
record GreedyGroups(DistinctRows table, PairSearch search) {
  /** Fewer sampled pairs than this say too little about all the pairs. */
  private static final int FEWEST_SAMPLED = 16;

  /** Each of these rows that goes, and the kept row of its group. */
  JavaRDD<Pair> links(Subset rows) {
    List<JavaRDD<Pair>> links = new ArrayList<>();
    Subset open = rows;
    for (Subset batch = withFewPairs(open);
        batch.count() < open.count();
        batch = withFewPairs(open)) {
      Subset kept;
      if (batch.count() > open.head().count()) {
        JavaRDD<Pair> dropped = byPairs(batch);
        links.add(dropped);
        kept = batch.without(dropped.map(pair -> pair.row));
        open = open.without(batch);
      } else {
        Set<Long> ranks =
            kept(open.head().collect()).stream().map(Subset::rank).collect(Collectors.toSet());
        kept = open.where(ranks::contains);
        open = open.without(kept);
      }
      JavaRDD<Pair> taken = table.hold(search.preferred(open, kept.toTable()));
      links.add(taken);
      open = open.without(taken.map(pair -> pair.row));
      table.release();
    }
    links.add(byPairs(open));
    return links.stream().reduce(JavaRDD::union).orElseThrow();
  }

  /** The most preferred rows, as many as have few pairs among them by a sample. */
  private Subset withFewPairs(Subset rows) {
    double few = PairSearch.fewPairs(rows.count());
    if (search.radius == 0 || (double) rows.count() * rows.count() / 2 <= few) {
      return rows;
    }
    List<Tagged<Point>> sample = rows.sample();
    double share = (double) sample.size() / rows.count();
    double left = Math.max(FEWEST_SAMPLED, few * share * share);
    for (Iterator<RadiusSearch.Edge> pairs = search.exact.pairs(sample, sample);
        pairs.hasNext(); ) {
      Pair pair = Pair.of(pairs.next());
      left -= pair.row.rank > pair.other.rank ? 1 : 0;
      if (left < 0) {
        return rows.before(pair.row.rank);
      }
    }
    return rows;
  }

  /** The loop's kept rows, in memory. No row is compared with one that has gone. */
  private List<Tagged<Point>> kept(List<Tagged<Point>> rows) {
    if (rows.size() <= 1) {
      return rows;
    }
    List<Tagged<Point>> first = kept(rows.subList(0, rows.size() / 2));
    List<Tagged<Point>> later = rows.subList(rows.size() / 2, rows.size());
    Set<Object> near = new HashSet<>();
    search
        .exact
        .nearestOnly()
        .pairs(later, first)
        .forEachRemaining(pair -> near.add(pair.query().tag()));
    return ListUtils.union(
        first, kept(later.stream().filter(row -> !near.contains(row.tag())).toList()));
  }

  /**
   * The loop over the sorted pairs. One task streams them and holds a bit for each row, so a long
   * path costs no more than as many separate pairs.
   */
  private JavaRDD<Pair> byPairs(Subset rows) {
    long ranks = table.distinct.count();
    return table.hold(
        search
            .among(rows)
            .keyBy(pair -> pair.row.rank)
            .repartitionAndSortWithinPartitions(new HashPartitioner(1))
            .values()
            .mapPartitions(sorted -> dropped(sorted, new RankSet(ranks))));
  }

  private static Iterator<Pair> dropped(Iterator<Pair> sorted, RankSet gone) {
    PeekingIterator<Pair> pairs = new PeekingIterator<>(sorted);
    Iterator<Pair> withKept =
        IteratorUtils.filteredIterator(pairs, pair -> !gone.contains(pair.other.rank));
    return IteratorUtils.transformedIterator(
        withKept,
        first -> {
          Pair link = first;
          while (pairs.hasNext() && pairs.peek().row.equals(first.row)) {
            Pair next = pairs.next();
            link = gone.contains(next.other.rank) ? link : link.preferred(next);
          }
          gone.add(first.row.rank);
          return link;
        });
  }
}
