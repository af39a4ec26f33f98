package lowdim.contract;

import static lowdim.contract.Fixture.K;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.classification.KNNClassifier;
import lowdim.evaluation.CompressionEvaluation;
import lowdim.feature.RandomFourierFeatures;
import lowdim.feature.RandomProjection;
import lowdim.feature.RandomQuantizer;
import lowdim.feature.RandomSubspace;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.neighbors.NearestNeighbors;
import lowdim.testing.SampleRows;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;

/**
 * Specimens for the Param values that change a map and are no method's default. Each has a saved
 * model, so a line here never changes. Settings that cannot hide each other share a line.
 */
final class Variants {
  static final List<Specimen> ALL =
      List.of(
          new Specimen(
              "gaussian-floats-long-seed",
              () ->
                  new RandomProjection()
                      .setMethod("gaussian")
                      .setK(K)
                      .setSeed(-0x123456789abcdefL)
                      .setOutputType("array<float>")),
          new Specimen(
              "evaluation-stratified",
              () ->
                  new CompressionEvaluation()
                      .setCompressedCol("features")
                      .setClassifiers("knn")
                      .setTestFraction(0.5)),
          of("orthonormal", "epsilon", null, "epsilon=0.6", "delta=0.2"),
          of("very-sparse", "density", K, "density=0.4"),
          of("sparse-gaussian", "density", K, "density=0.6"),
          of("fjlt", "density", K, "density=0.2"),
          of("sparse-sign", "non-zeros", K, "nonZeros=3", "outputType=array<double>"),
          of("subspace", "image", 6, "imageShape=6,6"),
          of("subspace", "colour-image", 12, "imageShape=3,4,3", "rescale=true"),
          new Specimen(
              "subspace-varying-unscaled",
              () -> new RandomSubspace().setK(K).setDropConstant(true).setRescale(false),
              Fixture.VECTORS.stream().map(Variants::withConstantFeatures).toList()),
          of("stratified", "proportional", K, "allocation=proportional", "numStrata=2"),
          of("stratified", "given-unscaled", K, "strata=" + threeStrata(), "rescale=false"),
          of("max", "uncentred", K, "ensembleSize=3", "withMean=false"),
          of("fourier", "laplace", K, "kernel=laplace"),
          of("fourier", "matern", K, "kernel=matern"),
          of("fourier", "single-precision", K, "singlePrecision=true"),
          // Below nu = 1 the radii come from another sampler, and an even k needs no phase.
          of("fourier", "matern-rough", 8, "kernel=matern", "nu=0.5", "sigma=90"),
          of("landmark", "f1", K, "mapping=F1"),
          of("landmark", "f3", 3, "mapping=F3"),
          of("landmark", "polynomial", K, "kernel=polynomial", "degree=3"),
          of("landmark", "linear", 3, "kernel=linear", "mapping=F3", "numLandmarks=5"),
          // With no more outputs than classes, one matrix is stored instead of two.
          of("supervised", "laplace", 2, "kernel=laplace", "numKernelFeatures=16"),
          of("supervised", "numeric", K, "labelType=numeric"),
          of("supervised-pca", "polynomial", 2, "kernel=polynomial", "degree=3", "numLandmarks=6"),
          of("supervised-pca", "numeric", 2, "labelType=numeric"),
          of("convolution", "log-normal", null, "distribution=log-normal", "numFilters=3"),
          of(
              "convolution",
              "centre-surround",
              null,
              "distribution=centre-surround",
              "imageShape=3,4,3",
              "numFilters=2",
              "filterSize=3",
              "poolSize=1"),
          of(
              "convolution",
              "gaussian-blurred",
              null,
              "distribution=gaussian-blurred",
              "imageShape=3,4,3",
              "numFilters=2",
              "filterSize=3"),
          of("randomized-pca", "whitened-uncentred", K, "whiten=true", "withMean=false"),
          new Specimen(
              "quantize-bytes-cosine",
              () -> new RandomQuantizer().setBytes(21).setMetric("cosine")),
          new Specimen(
              "quantize-groups",
              () -> new RandomQuantizer().setBytes(24),
              SampleRows.inGroups(SampleRows.flat(400, Fixture.WIDTH), 3, 40, 0.9).stream()
                  .map(FeatureColumn::vector)
                  .toList()),
          // With more than 64 outputs, the rotation is made of Hadamard rounds.
          new Specimen(
              "quantize-projection",
              () ->
                  new RandomQuantizer()
                      .setBits(1)
                      .setSeed(5)
                      .setProjection(new RandomProjection().setMethod("gaussian").setK(100))),
          new Specimen(
              "quantize-projection-bytes",
              () ->
                  new RandomQuantizer()
                      .setBytes(208)
                      .setProjection(new RandomFourierFeatures().setK(200))),
          new Specimen(
              "knn-shortlist",
              () ->
                  new KNNClassifier()
                      .setProjection(new RandomQuantizer().setBits(1))
                      .setNumCandidates(6)),
          new Specimen("neighbors-codes", Variants::searchOfCodes),
          // With this many rows it has cells.
          new Specimen(
              "neighbors-cells",
              () -> new NearestNeighbors().setTargetRecall(0.9),
              smallWholeNumbers(300)),
          new Specimen("knn-cosine", () -> new KNNClassifier().setMetric("cosine")),
          new Specimen("neighbors-cosine", () -> new NearestNeighbors().setMetric("cosine")));

  private Variants() {}

  private static Specimen of(String method, String variant, Integer k, String... settings) {
    Map<String, String> params =
        Arrays.stream(settings)
            .map(setting -> setting.split("=", 2))
            .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
    return new Specimen(
        method + "-" + variant, () -> Fixture.estimator(Methods.named(method), k, 1, params));
  }

  private static NearestNeighbors searchOfCodes() {
    return new NearestNeighbors().setQuantizer(new RandomQuantizer().fit(Fixture.table()));
  }

  private static List<Vector> smallWholeNumbers(int rows) {
    Random random = new Random(1);
    return Stream.generate(
            () -> Vectors.dense(random.ints(Fixture.WIDTH, 0, 2).asDoubleStream().toArray()))
        .limit(rows)
        .toList();
  }

  private static String threeStrata() {
    return IntStream.range(0, Fixture.WIDTH)
        .mapToObj(j -> Integer.toString(j / 15))
        .collect(Collectors.joining(","));
  }

  private static Vector withConstantFeatures(Vector row) {
    return Vectors.dense(
        IntStream.range(0, row.size()).mapToDouble(j -> j % 3 == 0 ? 1 : row.apply(j)).toArray());
  }
}
