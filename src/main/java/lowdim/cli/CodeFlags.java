package lowdim.cli;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.core.methods.Method;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.CodeSize;
import picocli.CommandLine.Option;

/** The flags that give one size of code, for {@code project} and {@code neighbors}. */
final class CodeFlags {
  @Option(
      names = "--bits",
      paramLabel = "B",
      description =
          "Make codes of B bits, from 1 to 8, for each feature: of the rows with the method quantize (default: 4), or of any other method's output.")
  private Integer bits;

  @Option(
      names = "--bytes",
      paramLabel = "N",
      description = "Instead of --bits: codes of at most N bytes, spent where the rows vary most.")
  private Integer bytes;

  boolean isGiven() {
    return bits != null || bytes != null;
  }

  /** The method that is meant where none is named. */
  Method method(String name, boolean hasSize) {
    if (name != null) {
      return Methods.named(name);
    }
    return isGiven() && !hasSize ? Methods.QUANTIZE : Methods.AUTO;
  }

  /** Null if the method's own output is wanted. */
  CodeSize size(Method method) {
    if (bits != null && bytes != null) {
      throw new BadInputException("--bits and --bytes both set the size of a code. Leave one out.");
    }
    if (isGiven()) {
      return bits == null ? ofBytes(bytes) : ofBits(bits);
    }
    return method.makesCodes() ? CodeSize.DEFAULT : null;
  }

  static CodeSize ofBits(int bits) {
    if (bits < 1 || bits > CodeLayout.MOST_BITS) {
      throw BadInputException.of(
          "--bits takes a whole number from 1 to %d, not %d.", CodeLayout.MOST_BITS, bits);
    }
    return CodeSize.ofBits(bits);
  }

  static CodeSize ofBytes(int bytes) {
    if (bytes <= CodeLayout.HEADER_BYTES) {
      throw BadInputException.of(
          "--bytes takes a whole number above %d, which every code needs for its length and scale, not %d.",
          CodeLayout.HEADER_BYTES, bytes);
    }
    return CodeSize.ofBytes(bytes);
  }

  static BadInputException needlessK() {
    return new BadInputException(
        "quantize keeps every feature, so it takes no --k. Give its size with --bits or --bytes. To"
            + " project first, name that method instead, as in --method randomized-pca --k 128 --bits 4.");
  }

  /** The flags that give this size. */
  static List<String> spell(CodeSize size) {
    return size.bits() == null
        ? List.of("--bytes", size.bytes().toString())
        : List.of("--bits", size.bits().toString());
  }
}
