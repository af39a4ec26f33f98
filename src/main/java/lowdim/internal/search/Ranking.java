package lowdim.internal.search;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.linalg.Point;
import lowdim.internal.search.core.ExactDistances;
import lowdim.internal.search.core.Metric;
import lowdim.internal.search.core.Nearest;
import scala.Tuple2;

/** Ranks the candidates of a block of queries, as the rows of one partition go by. */
final class Ranking implements Pairing.Work<Tuple2<String, byte[]>, Tuple2<String, Nearest>> {
  private static final long serialVersionUID = 1L;

  /** Heap bytes that a task holds for each candidate. */
  static final long CANDIDATE_BYTES = 24;

  private final Metric metric;
  private final int k;

  Ranking(Metric metric, int k) {
    this.metric = metric;
    this.k = k;
  }

  /** 64-bit FNV-1a of an id's text. A collision only adds a candidate. */
  static long fingerprint(Object id) {
    String text = id.toString();
    long hash = 0xCBF29CE484222325L;
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * 0x100000001B3L;
    }
    return hash;
  }

  /** Candidates whose tags are fingerprints, as bytes, which Spark moves without boxing. */
  static byte[] pack(List<Nearest.Neighbor> candidates) {
    ByteBuffer bytes = ByteBuffer.allocate(candidates.size() * Long.BYTES);
    candidates.forEach(found -> bytes.putLong((Long) found.tag()));
    return bytes.array();
  }

  /** Each query comes with its key and its packed candidates. */
  @Override
  public Iterator<Tuple2<String, Nearest>> apply(
      List<Tuple2<Tuple2<String, byte[]>, Point>> block, Iterator<Tuple2<Object, Point>> rows) {
    Point[] queries = Pairing.prepared(block, metric);
    Nearest[] lists = Nearest.array(queries.length, k, Double.POSITIVE_INFINITY);
    Map<Long, Askers> askers = new HashMap<>();
    for (int q = 0; q < queries.length; q++) {
      for (ByteBuffer bytes = ByteBuffer.wrap(block.get(q)._1()._2()); bytes.hasRemaining(); ) {
        askers.computeIfAbsent(bytes.getLong(), first -> new Askers()).add(q);
      }
    }
    while (rows.hasNext()) {
      Tuple2<Object, Point> row = rows.next();
      Askers asking = askers.get(fingerprint(row._1()));
      if (asking != null) {
        int[] chosen = Arrays.copyOf(asking.queries, asking.size);
        Point prepared = metric.prepare(row._2());
        double[] squares = ExactDistances.from(prepared, queries, chosen);
        for (int i = 0; i < chosen.length; i++) {
          lists[chosen[i]].offer(queries[chosen[i]], prepared, squares[i], row._1());
        }
      }
    }
    return IntStream.range(0, lists.length)
        .mapToObj(q -> new Tuple2<>(block.get(q)._1()._1(), lists[q]))
        .iterator();
  }

  /** The queries that have one row among their candidates. */
  private static final class Askers {
    private int[] queries = new int[4];
    private int size;

    /** Once, even if two of the query's candidates share a fingerprint. */
    void add(int query) {
      if (size == 0 || queries[size - 1] != query) {
        queries = size < queries.length ? queries : Arrays.copyOf(queries, 2 * size);
        queries[size++] = query;
      }
    }
  }
}
