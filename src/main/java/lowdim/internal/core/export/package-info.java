/** The plain arrays of an exported model, and the steps that they describe. */
package lowdim.internal.core.export;
