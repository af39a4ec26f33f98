package lowdim.internal.ml.saving;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.zip.CRC32;
import lowdim.internal.core.spec.ModelState;

/** What the writer and the reader agree on. The layout is described in src/main/FORMATS.md. */
final class SavedFormat {
  static final int VERSION = 1;
  static final String STAGE_CLASS = "stageClass";
  static final String METADATA = "metadata/part-00000";
  static final String DATA = "data";
  static final ObjectMapper JSON = new ObjectMapper();

  private SavedFormat() {}

  /** Where the stage that a Param holds is saved. */
  static String paramFolder(String param) {
    return "params/" + param;
  }

  /** Covers the Params in the metadata, and the state. */
  static String checksum(JsonNode metadata, ModelState state) {
    CRC32 crc = new CRC32();
    update(crc, canonical(metadata.path("paramMap")) + canonical(metadata.path("defaultParamMap")));
    state.numbers.forEach(
        (name, values) -> {
          update(crc, name);
          ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES);
          for (double value : values) {
            crc.update(bytes.putLong(0, Double.doubleToLongBits(value)).array());
          }
        });
    state.texts.forEach((name, values) -> update(crc, name + "\n" + String.join("\n", values)));
    return Long.toHexString(crc.getValue());
  }

  /** Decimal numbers enter by their bits, since Java versions print them differently. */
  private static String canonical(JsonNode node) {
    if (node.isFloatingPointNumber()) {
      return Double.toHexString(node.doubleValue());
    }
    StringBuilder text = new StringBuilder(node.isContainerNode() ? "" : node.asText());
    node.fieldNames().forEachRemaining(name -> text.append(name).append(','));
    node.forEach(child -> text.append(canonical(child)).append(';'));
    return text.toString();
  }

  private static void update(CRC32 crc, String text) {
    crc.update(text.getBytes(StandardCharsets.UTF_8));
  }
}
