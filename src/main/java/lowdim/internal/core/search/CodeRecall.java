package lowdim.internal.core.search;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.spec.ModelState;

/**
 * The recall@10 of a quantizer on a sample: the share of each row's ten nearest neighbours that a
 * search of the codes finds. Neighbours lie closer together in a larger table, so only figures for
 * equally many rows can be compared.
 *
 * @param rows the number of rows among which the neighbours were searched for
 * @param lost the share of the queries that found fewer than half of their neighbours
 */
public record CodeRecall(int rows, double recall, double lost) implements Serializable {
  public static final int NEIGHBORS = 10;

  /** Among fewer rows, any code would find most neighbours. */
  private static final int FEWEST_ROWS = 32;

  private static final int MOST_QUERIES = 1000;

  /** Empty if the sample, which is in random order, is too small. */
  public static Optional<CodeRecall> of(Quantizer quantizer, List<Point> sample) {
    return of(quantizer, sample, sample.size());
  }

  /** The same within each whole part of so many rows, or within all if there are fewer. */
  public static Optional<CodeRecall> of(Quantizer quantizer, List<Point> sample, int rows) {
    int size = Math.min(rows, sample.size());
    double[] shares =
        IntStream.range(0, size < FEWEST_ROWS ? 0 : sample.size() / size)
            .mapToObj(part -> sample.subList(part * size, (part + 1) * size))
            .flatMapToDouble(part -> Arrays.stream(shares(quantizer, part.toArray(Point[]::new))))
            .toArray();
    return shares.length == 0
        ? Optional.empty()
        : Optional.of(
            new CodeRecall(
                size,
                Arrays.stream(shares).average().orElseThrow(),
                (double) Arrays.stream(shares).filter(share -> share < 0.5).count()
                    / shares.length));
  }

  /** For each query. A row counts as a neighbour if it is no farther than the last true one. */
  private static double[] shares(Quantizer quantizer, Point[] all) {
    byte[][] codes = quantizer.encode(VectorOps.active(), RowBlock.of(all));
    int[] kept = IntStream.range(0, all.length).filter(r -> codes[r] != null).toArray();
    if (kept.length <= NEIGHBORS) {
      return new double[0];
    }
    Point[] queries =
        Arrays.stream(kept).limit(MOST_QUERIES).mapToObj(r -> all[r]).toArray(Point[]::new);
    PointSpace space = new PointSpace(quantizer.metric());
    Point[] prepared = space.prepare(all);
    int[][] truth = neighbors(space, queries, kept, r -> all[r]);
    int[][] found = neighbors(new CodeSpace(quantizer), queries, kept, r -> codes[r]);
    return IntStream.range(0, queries.length)
        .mapToDouble(
            q -> {
              IntToDoubleFunction distance =
                  r -> space.metric().length(prepared[kept[q]], prepared[r]);
              double limit = Arrays.stream(truth[q]).mapToDouble(distance).max().orElseThrow();
              return (double)
                      Arrays.stream(found[q]).mapToDouble(distance).filter(d -> d <= limit).count()
                  / NEIGHBORS;
            })
        .toArray();
  }

  /** Query q is the row {@code kept[q]}, and not its own neighbour. */
  private static <R> int[][] neighbors(
      Space<R> space, Point[] queries, int[] kept, IntFunction<R> row) {
    Iterator<Tagged<R>> table =
        Arrays.stream(kept).mapToObj(r -> new Tagged<R>(r, row.apply(r))).iterator();
    List<Tagged<Point>> asking =
        Arrays.stream(queries).map(query -> new Tagged<>(null, query)).toList();
    Nearest[] lists = Shard.nearest(space.prepare(asking), Shard.cut(table, space), NEIGHBORS + 1);
    int[][] neighbors = new int[lists.length][];
    Arrays.setAll(
        neighbors,
        q ->
            lists[q].sorted().stream()
                .mapToInt(neighbor -> (Integer) neighbor.tag())
                .filter(r -> r != kept[q])
                .limit(NEIGHBORS)
                .toArray());
    return neighbors;
  }

  /** Called on the figure of a fit: says so if a sample of other rows does much worse. */
  public Optional<String> warning(Quantizer quantizer, List<Point> sample) {
    // A row's recall has a deviation of up to about 0.15, and two means are compared.
    double chance = 0.3 / Math.sqrt(Math.min(rows, sample.size()));
    return of(quantizer, sample, rows)
        .filter(now -> now.recall < recall - 0.03 - chance || now.lost > 2 * lost + 0.01 + chance)
        .map(
            now ->
                Phrases.format(
                    "These rows suit the model much worse than those it was fitted on. Among %,d rows, recall@%d is %.3f, and was %.3f at the fit%s. Fit a new model on rows like these, and encode all rows with it.",
                    now.rows,
                    NEIGHBORS,
                    now.recall,
                    recall,
                    now.lost > lost + 0.01
                        ? Phrases.format(
                            "; %.0f%% of the rows lose most of their neighbours", 100 * now.lost)
                        : ""));
  }

  public ModelState encode() {
    return ModelState.EMPTY.with("recall", rows, recall, lost);
  }

  public static Optional<CodeRecall> decode(ModelState state) {
    return Optional.of("recall")
        .filter(state::has)
        .map(state::numbers)
        .map(values -> new CodeRecall((int) values[0], values[1], values[2]));
  }
}
