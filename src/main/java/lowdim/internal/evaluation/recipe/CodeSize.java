package lowdim.internal.evaluation.recipe;

import lowdim.feature.RandomQuantizer;
import lowdim.internal.core.Phrases;

/** How large codes are to be: bits for each feature, or a budget of bytes. The other is null. */
public record CodeSize(Integer bits, Integer bytes) {
  /** What a quantizer does when neither is set. */
  public static final CodeSize DEFAULT = ofBits(new RandomQuantizer().getBits());

  public static CodeSize ofBits(int bits) {
    return new CodeSize(bits, null);
  }

  public static CodeSize ofBytes(int bytes) {
    return new CodeSize(null, bytes);
  }

  RandomQuantizer quantizer() {
    return bits == null
        ? new RandomQuantizer().setBytes(bytes)
        : new RandomQuantizer().setBits(bits);
  }

  @Override
  public String toString() {
    return bits == null ? Phrases.count(bytes, "byte") : Phrases.count(bits, "bit");
  }
}
