package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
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

  /** For queries that are codes, each {@link #asQuery}. */
  public static CodeSpace amongCodes(Quantizer quantizer) {
    return new CodeSpace(quantizer, false);
  }

  /**
   * The bytes of a code, so that it can travel as any query does, and then a mark that no row has.
   */
  public static Point asQuery(byte[] code) {
    return Point.dense(
        IntStream.rangeClosed(0, code.length)
            .mapToDouble(i -> i < code.length ? code[i] : -1)
            .toArray());
  }

  /** With its tag, and its copy in a scorer. While it is searched, it may take as much again. */
  public static long heapBytes(byte[] code) {
    return 72 + 2L * code.length;
  }

  @Override
  public Metric metric() {
    return quantizer.metric();
  }

  @Override
  public Point[] prepare(Point[] queries) {
    return takesRows ? quantizer.queries(VectorOps.active(), queries) : queries;
  }

  @Override
  public Point[] rows(Point[] prepared) {
    double[][] rows =
        takesRows
            ? Arrays.stream(prepared)
                .map(query -> Arrays.copyOf(query.values(), query.size() - 1))
                .toArray(double[][]::new)
            : quantizer.asQueries(
                VectorOps.active(),
                Arrays.stream(prepared).map(CodeSpace::asCode).toArray(byte[][]::new));
    return Arrays.stream(rows).map(Point::dense).toArray(Point[]::new);
  }

  @Override
  public Scorer scorer(VectorOps ops, List<byte[]> rows, int[] segments) {
    return new CodeScorer(ops, quantizer, rows, segments);
  }

  /**
   * A broadcast table keeps its scorers for every space, so the queries show which kind they are.
   */
  static LookupTable[] probes(VectorOps ops, Quantizer quantizer, Point[] prepared) {
    return prepared[0].toArray()[prepared[0].size() - 1] < 0
        ? quantizer.probes(
            ops, Arrays.stream(prepared).map(CodeSpace::asCode).toArray(byte[][]::new))
        : quantizer.probes(ops, prepared);
  }

  private static byte[] asCode(Point query) {
    double[] values = query.toArray();
    byte[] code = new byte[values.length - 1];
    for (int i = 0; i < code.length; i++) {
      code[i] = (byte) values[i];
    }
    return code;
  }

  @Override
  public long bytes(byte[] row) {
    return heapBytes(row);
  }

  /** The bands are narrower than for points, and each costs more to set up. */
  @Override
  public int shardRows() {
    return 1 << 18;
  }

  /** What a search gives for this one pair. */
  public double distance(Point query, byte[] code) {
    return distance(probe(query), code);
  }

  public LookupTable probe(Point query) {
    return probes(VectorOps.active(), quantizer, prepare(new Point[] {query}))[0];
  }

  /** The same for a query that meets many codes. */
  public double distance(LookupTable query, byte[] code) {
    double estimate = query.squaredDistance(quantizer.open(code));
    return metric().distance(quantizer.length(estimate), quantizer.squared(estimate));
  }
}
