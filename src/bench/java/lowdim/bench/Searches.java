package lowdim.bench;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import lowdim.feature.RandomProjection;
import lowdim.feature.RandomQuantizer;
import lowdim.feature.RandomizedPCA;
import lowdim.neighbors.NearestNeighbors;
import lowdim.neighbors.NearestNeighborsModel;
import org.apache.spark.ml.feature.BucketedRandomProjectionLSH;
import org.apache.spark.ml.feature.BucketedRandomProjectionLSHModel;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** Neighbour search. Each side notes the ids that it found, and the Python side judges them. */
final class Searches {
  /** Spark's own searches are too slow for all the queries. */
  private static final int NEAREST_BY_QUERIES = 50;

  private static final int LSH_QUERIES = 20;

  private Searches() {}

  static void exact(Trial trial) {
    Dataset<Row> rows = trial.cached(trial.shared("train"));
    Dataset<Row> queries = trial.cached(trial.shared("test"));
    NearestNeighbors search = new NearestNeighbors().setNumNeighbors(1);
    NearestNeighborsModel model = search.fit(rows);
    trial.note("exact ids", ids(model.join(queries)));
    Runnable fitAndSearch =
        () -> {
          NearestNeighborsModel fresh = search.fit(rows);
          Trial.drain(fresh.join(queries));
          fresh.release();
        };
    trial.race(Map.of("exact", () -> Trial.drain(model.join(queries)), "with fit", fitAndSearch));
  }

  static void nearestBy(Trial trial) {
    Dataset<Row> rows = trial.cached(trial.shared("train"));
    Dataset<Row> queries = trial.cached(trial.shared("test"));
    NearestNeighborsModel model = new NearestNeighbors().setNumNeighbors(1).fit(rows);
    trial.note("exact ids", ids(model.join(queries)));
    trial.race(Map.of("exact", () -> Trial.drain(model.join(queries))));

    Column floats =
        org.apache.spark.ml.functions.vector_to_array(functions.col("features"), "float32").as("v");
    trial.cached(rows.select(functions.col("id"), floats)).createOrReplaceTempView("rows");
    trial.cached(queries.select(functions.col("id"), floats)).createOrReplaceTempView("queries");
    IntFunction<Dataset<Row>> nearest =
        count ->
            trial.spark.sql(
                "SELECT q.id AS query, r.id AS neighbor FROM (SELECT * FROM queries WHERE id < "
                    + count
                    + ") q JOIN rows r EXACT NEAREST 1 BY DISTANCE vector_l2_distance(q.v, r.v)");
    Trial.drain(nearest.apply(NEAREST_BY_QUERIES / 10));
    trial.once(
        "nearest-by", () -> trial.note("nearest-by ids", ids(nearest.apply(NEAREST_BY_QUERIES))));
  }

  static void shortlist(Trial trial) {
    Dataset<Row> rows = trial.cached(trial.shared("train"));
    Dataset<Row> queries = trial.cached(trial.shared("test"));
    NearestNeighbors search = new NearestNeighbors().setNumNeighbors(10);
    NearestNeighborsModel exact = search.fit(rows);
    NearestNeighborsModel shortlist =
        search
            .setProjection(new RandomProjection().setMethod("orthonormal").setK(128))
            .setNumCandidates(75)
            .fit(rows);
    NearestNeighborsModel learnt =
        search.setProjection(new RandomizedPCA().setK(64)).setNumCandidates(75).fit(rows);
    NearestNeighborsModel coded =
        search.setProjection(new RandomQuantizer().setBits(1)).setNumCandidates(30).fit(rows);
    trial.race(
        Map.of(
            "exact",
            () -> trial.note("exact ids", ids(exact.join(queries))),
            "codes",
            () -> trial.note("codes ids", ids(coded.join(queries))),
            "pca",
            () -> trial.note("pca ids", ids(learnt.join(queries))),
            "shortlist",
            () -> trial.note("shortlist ids", ids(shortlist.join(queries)))));
    trial.note("reported recall", shortlist.recall(queries));
    exact.release();
    shortlist.release();
    learnt.release();
    coded.release();
    lsh(trial, rows, queries);
  }

  /** MLlib has no top-k join, so each query is a job over rows that were hashed before. */
  private static void lsh(Trial trial, Dataset<Row> rows, Dataset<Row> queries) {
    BucketedRandomProjectionLSHModel model =
        new BucketedRandomProjectionLSH()
            .setInputCol("features")
            .setOutputCol("hashes")
            .setNumHashTables(12)
            .setBucketLength(0.1)
            .setSeed(1)
            .fit(rows);
    Dataset<Row> hashed = trial.cached(model.transform(rows));
    List<Row> some = queries.orderBy("id").select("features").takeAsList(LSH_QUERIES);
    Supplier<List<List<Long>>> search =
        () ->
            some.stream()
                .map(query -> model.approxNearestNeighbors(hashed, query.getAs(0), 10))
                .map(found -> found.select("id").as(Encoders.LONG()).collectAsList())
                .toList();
    trial.note("lsh ids", search.get());
    trial.once("lsh", search::get);
  }

  /** The neighbours of each query, in the order of the queries' ids. */
  static Collection<List<Long>> ids(Dataset<Row> pairs) {
    Map<Long, List<Long>> ids = new TreeMap<>();
    for (Row pair : pairs.select("query", "neighbor").collectAsList()) {
      ids.computeIfAbsent(pair.getLong(0), query -> new ArrayList<>()).add(pair.getLong(1));
    }
    return ids.values();
  }
}
