// Draws Python's Bokeh document in the page's slots, and applies its patches.
{
  let doc;

  FractalEcg.bokehDocument = {
    async embed({ slots, document: json }) {
      const elements = slots.map((name) => {
        const element = document.querySelector(`[data-slot="${name}"]`);
        if (!element) throw new Error(`The page has no slot named ${name}.`);
        return element;
      });
      doc = Bokeh.require("document").Document.from_json(json);
      await Bokeh.require("embed/standalone").add_document_standalone(doc, document.body, elements);
    },

    patch({ defs, events }, buffers) {
      const { Deserializer } = Bokeh.require("core/serialization/deserializer");
      if (defs.length) new Deserializer(doc.resolver).decode(defs, buffers);
      doc.apply_json_patch({ events }, buffers);
    },
  };
}
