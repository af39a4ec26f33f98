/** What the text formats share: encodings, lines, and the spelling of numbers and vectors. */
package lowdim.internal.io.text;
