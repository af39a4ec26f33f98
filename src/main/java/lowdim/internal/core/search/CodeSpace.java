package lowdim.internal.core.search;

import java.util.List;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;

/** The codes of one quantizer, at their estimated distances from a query. */
public final class CodeSpace implements Space<byte[]> {

  private final Quantizer quantizer;
  private final boolean takesRows;

  /** For queries that are rows like those that were encoded. */
  public CodeSpace(Quantizer quantizer) {
    this(quantizer, true);
  }

  private CodeSpace(Quantizer quantizer, boolean takesRows) {
    this.quantizer = quantizer;
    this.takesRows = takesRows;
  }

  /** For queries that {@link Quantizer#query} made of codes. */
  public static CodeSpace amongCodes(Quantizer quantizer) {
    return new CodeSpace(quantizer, false);
  }

  public static Metric metricOf(Quantizer quantizer) {
    return quantizer.preprocessing().isCosine() ? Metric.COSINE : Metric.EUCLIDEAN;
  }

  /** With its tag, and its copy in a scorer. */
  public static long heapBytes(byte[] code) {
    return 72 + 2L * code.length;
  }

  @Override
  public Metric metric() {
    return metricOf(quantizer);
  }

  @Override
  public Point[] prepare(Point[] queries) {
    return takesRows ? quantizer.queries(VectorOps.active(), queries) : queries;
  }

  @Override
  public Scorer scorer(VectorOps ops, List<byte[]> rows) {
    return new CodeScorer(ops, quantizer, rows.toArray(byte[][]::new));
  }

  @Override
  public long bytes(byte[] row) {
    return heapBytes(row);
  }

  /** The bands are narrower than for points, and each costs more to set up. */
  @Override
  public int shardRows() {
    return 1 << 16;
  }

  /** What a search gives for this one pair. */
  public double distance(Point query, byte[] code) {
    return distance(probe(query), code);
  }

  public LookupTable probe(Point query) {
    return quantizer.probe(prepare(new Point[] {query})[0]);
  }

  /** The same for a query that meets many codes. */
  public double distance(LookupTable query, byte[] code) {
    double square = query.squaredDistance(code);
    double unit = quantizer.unit();
    return metric().distance(Math.sqrt(Math.max(0, square)) * unit, square * unit * unit);
  }
}
