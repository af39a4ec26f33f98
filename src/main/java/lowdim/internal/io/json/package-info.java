/** Reads JSON Lines and JSON arrays. */
package lowdim.internal.io.json;
