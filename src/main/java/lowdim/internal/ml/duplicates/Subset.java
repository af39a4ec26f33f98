package lowdim.internal.ml.duplicates;

import java.util.Comparator;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.search.RankedId;
import lowdim.internal.ml.search.SearchTable;
import lowdim.internal.ml.spark.LazyBroadcast;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;

/** Some of the distinct rows of a table. The driver knows which, so taking a part costs no job. */
final class Subset {
  /** Of the rows that the driver holds at once. */
  private static final long DRIVER_BYTES = 32 << 20;

  private static final int MOST_ON_DRIVER = 1 << 15;

  private final DistinctRows table;

  /** The rows are those of a rank below this, less the absent ones. */
  private final long end;

  private final LazyBroadcast<RankSet> absent;
  private final long count;

  Subset(DistinctRows table) {
    this(table, table.distinct.count(), new LazyBroadcast<>(new RankSet(table.distinct.count())));
  }

  private Subset(DistinctRows table, long end, LazyBroadcast<RankSet> absent) {
    this.table = table;
    this.end = end;
    this.absent = absent;
    count = ranks().count();
  }

  long count() {
    return count;
  }

  /** The ranks, ascending. */
  LongStream ranks() {
    return LongStream.range(0, end).filter(rank -> !absent.value().contains(rank));
  }

  JavaRDD<Tagged<Point>> rows() {
    JavaRDD<Tagged<Point>> all = table.distinct.rows();
    Broadcast<RankSet> sent = absent.broadcast(all.context());
    long end = this.end;
    return all.filter(row -> rank(row) < end && !sent.value().contains(rank(row)));
  }

  /** These rows as a table to search among, which {@link DistinctRows#release} frees. */
  SearchTable<Point> toTable() {
    return count == table.distinct.count() ? table.distinct : table.part(rows());
  }

  /** Runs a job. */
  Subset without(JavaRDD<RankedId> rows) {
    return new Subset(
        table, end, new LazyBroadcast<>(absent.value().with(rows.map(row -> row.rank))));
  }

  Subset without(Subset some) {
    return where(rank -> rank >= some.end || some.absent.value().contains(rank));
  }

  Subset where(LongPredicate stays) {
    RankSet gone = new RankSet(table.distinct.count());
    LongStream.range(0, end)
        .filter(rank -> absent.value().contains(rank) || !stays.test(rank))
        .forEach(gone::add);
    return new Subset(table, end, new LazyBroadcast<>(gone));
  }

  /** The rows that are preferred to the one of this rank. */
  Subset before(long rank) {
    return new Subset(table, Math.min(end, rank), absent);
  }

  /** The most preferred rows, as many as the driver can hold. */
  Subset head() {
    return before(ranks().skip(roomOnDriver()).findFirst().orElse(end));
  }

  /** In the order of preference. */
  List<Tagged<Point>> collect() {
    return rows().collect().stream().sorted(Comparator.comparingLong(Subset::rank)).toList();
  }

  /**
   * About 4 √n of the n rows, so that each sampled pair stands for n / 16 pairs, whatever n is.
   * They are chosen by their ranks.
   */
  List<Tagged<Point>> sample() {
    double chance = Math.min(4 * Math.sqrt((double) count), roomOnDriver()) / count;
    Draws draws = new Draws(0, Purpose.ROW_HASH).at(0);
    return where(rank -> draws.nextDouble() < chance).collect();
  }

  private int roomOnDriver() {
    long rowBytes = table.distinct.bytes() / table.distinct.count();
    return (int) Math.max(1, Math.min(MOST_ON_DRIVER, DRIVER_BYTES / rowBytes));
  }

  static long rank(Tagged<Point> row) {
    return ((RankedId) row.tag()).rank;
  }
}
