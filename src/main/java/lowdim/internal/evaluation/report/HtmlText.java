package lowdim.internal.evaluation.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Locale;

/** Turns values of the results file into text that is safe in a page. */
final class HtmlText {
  private HtmlText() {}

  static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }

  /** The value, escaped, in place of the format's {@code %s}; nothing when it is null or absent. */
  static String ifPresent(JsonNode value, String format) {
    if (value.isMissingNode() || value.isNull()) {
      return "";
    }
    String text = value.isIntegralNumber() ? format("%,d", value.asLong()) : value.asText();
    return format(format, escape(text));
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the compile class path.
  static String format(String format, Object... arguments) {
    return String.format(Locale.ROOT, format, arguments);
  }
}
