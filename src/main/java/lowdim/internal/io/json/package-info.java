/** Reads JSON Lines. */
package lowdim.internal.io.json;
