package lowdim.internal.ml.duplicates;

import java.io.Serializable;
import java.util.BitSet;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/** A set of row ranks, at one bit each. Unlike a {@code BitSet}, it is indexed by a long. */
final class RankSet implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The ranks that one task of {@link #with} turns into bits at a time. */
  private static final int CHUNK = 1 << 16;

  private final long[] words;

  /** An empty set, for the ranks below that number. */
  RankSet(long ranks) {
    this(new long[Math.toIntExact((ranks / CHUNK + 1) * (CHUNK / Long.SIZE))]);
  }

  private RankSet(long[] words) {
    this.words = words;
  }

  void add(long rank) {
    words[(int) (rank / Long.SIZE)] |= 1L << rank;
  }

  boolean contains(long rank) {
    return (words[(int) (rank / Long.SIZE)] & (1L << rank)) != 0;
  }

  /** A new set that also has these. They reach the driver as bits. */
  RankSet with(JavaRDD<Long> ranks) {
    RankSet union = new RankSet(words.clone());
    ranks
        .mapToPair(rank -> new Tuple2<>((int) (rank / CHUNK), (int) (rank % CHUNK)))
        .groupByKey()
        .mapValues(
            offsets -> {
              BitSet bits = new BitSet();
              offsets.forEach(bits::set);
              return bits.toLongArray();
            })
        .collect()
        .forEach(
            chunk -> {
              for (int i = 0; i < chunk._2().length; i++) {
                union.words[chunk._1() * (CHUNK / Long.SIZE) + i] |= chunk._2()[i];
              }
            });
    return union;
  }
}
