package lowdim.internal.core.export;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A map as a list of simple steps, each applied to the output of the one before. No other Java
 * class knows their names, and src/main/FORMATS.md specifies them.
 */
public final class Steps {
  /** Takes the non-zeros of a matrix, by ascending input. */
  public interface Entries {
    void add(int input, int output, double weight);
  }

  private final Npz file;
  private final String name;
  private final List<String> kinds = new ArrayList<>();
  private int width;

  private Steps(Npz file, String name, int inputs) {
    this.file = file;
    this.name = name;
    width = inputs;
  }

  /** Adds a list of that name to the file, for rows of that width. */
  public static void write(Npz file, String name, int inputs, Consumer<Steps> content) {
    Steps steps = new Steps(file, name, inputs);
    content.accept(steps);
    file.texts(name, steps.kinds);
  }

  /** The function gives the weights of one input in every output. */
  public void matrix(int outputs, IntFunction<double[]> weights) {
    file.doubleMatrix(array("weights"), width, outputs, weights);
    end("matrix", outputs);
  }

  /** The same for weights that are floats. With {@code single}, so is the arithmetic. */
  public void floatMatrix(int outputs, IntFunction<float[]> weights, boolean single) {
    file.floatMatrix(array("weights"), width, outputs, weights);
    end(single ? "float-matrix" : "matrix", outputs);
  }

  /** A matrix of about that many non-zeros. */
  public void sparseMatrix(int outputs, double expected, Consumer<Entries> content) {
    file.requireRoom(expected * (2 * Integer.BYTES + Double.BYTES));
    IntStream.Builder features = IntStream.builder();
    IntStream.Builder targets = IntStream.builder();
    DoubleStream.Builder weights = DoubleStream.builder();
    content.accept(
        (input, output, weight) -> {
          features.add(input);
          targets.add(output);
          weights.add(weight);
        });
    file.integers(array("features"), features.build().toArray());
    file.integers(array("targets"), targets.build().toArray());
    file.numbers(array("weights"), weights.build().toArray());
    end("sparse-matrix", outputs);
  }

  /** The matrix of sparse-sign, which the reader draws. The last of the starts is k. */
  public void seededSigns(long seed, int[] blockStarts) {
    file.whole(array("seed"), seed);
    file.integers(array("starts"), blockStarts);
    end("seeded-signs", blockStarts[blockStarts.length - 1]);
  }

  /** Keeps strictly ascending features, and leaves a sparse row sparse. */
  public void select(int[] features) {
    file.integers(array("features"), features);
    end("select", features.length);
  }

  /** Output t is input {@code features[t]}, in any order, times {@code factors[t]}. */
  public void gather(int[] features, double[] factors) {
    file.integers(array("features"), features);
    file.numbers(array("factors"), factors);
    end("gather", features.length);
  }

  /** By one value for each feature, or by one for all. */
  public void multiply(double... values) {
    file.numbers(array("values"), values);
    end("multiply", width);
  }

  public void subtract(double... values) {
    file.numbers(array("values"), values);
    end("subtract", width);
  }

  /** Transforms that many adjacent blocks without scaling, and passes the other features on. */
  public void hadamard(int start, int size, int blocks) {
    file.whole(array("start"), start);
    file.whole(array("size"), size);
    file.whole(array("blocks"), blocks);
    end("hadamard", width);
  }

  public void relu() {
    end("relu", width);
  }

  public void sign() {
    end("sign", width);
  }

  /** Output t is the largest of the inputs whose index leaves the remainder t. */
  public void max(int outputs) {
    end("max", outputs);
  }

  public void cosOfTurns() {
    end("cos", width);
  }

  public void power(int degree) {
    file.whole(array("degree"), degree);
    end("power", width);
  }

  /** Follows a product with landmarks, and also uses the row that went into that product. */
  public void rbf(double[] squaredLengths, double sigma) {
    file.numbers(array("squaredLengths"), squaredLengths);
    file.number(array("sigma"), sigma);
    end("rbf", width);
  }

  /** The image is its height, width and channels. */
  public void convolution(int[] image, int size, int pool, double[][] weights, int outputs) {
    file.integers(array("image"), image);
    file.whole(array("size"), size);
    file.whole(array("pool"), pool);
    file.doubleMatrix(array("weights"), weights.length, weights[0].length, j -> weights[j]);
    end("convolution", outputs);
  }

  public void unitLength() {
    end("unit", width);
  }

  public void roundToFloats() {
    end("float", width);
  }

  private String array(String part) {
    return name + "." + kinds.size() + "." + part;
  }

  private void end(String kind, int outputs) {
    file.whole(array("outputs"), outputs);
    kinds.add(kind);
    width = outputs;
  }
}
