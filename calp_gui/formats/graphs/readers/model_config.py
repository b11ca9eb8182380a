"""A language model, from the `config.json` of Hugging Face or from a well-known shape."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from calp_gui.formats.graphs.graph import Contents
from calp_gui.formats.graphs.instance_graphs import computation_graph
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.graphs.raw_file import RawFile, ReadOptions
from calp_gui.model.errors import InputError
from calp_gui.model.language import chain
from calp_gui.model.language.shapes import SHAPES, Shape, quantisation_named
from calp_gui.model.numbers import short
from calp_gui.model.wording import counted, memory_text

PREFIX = "model:"

_DENSE = ("llama", "mistral", "qwen2", "qwen3", "phi3", "gemma", "gemma2", "gemma3_text", "granite", "olmo2")
# For each mixture of experts, the keys of their number and of their width.
_MIXTURES = {
    "mixtral": ("num_local_experts", "intermediate_size"),
    "qwen2_moe": ("num_experts", "moe_intermediate_size"),
    "qwen3_moe": ("num_experts", "moe_intermediate_size"),
}
_OF_EXPERTS = ("num_local_experts", "num_experts", "n_routed_experts")
_OF_OTHER_SHAPES = ("kv_lora_rank", "mlp_only_layers", "block_configs")
_MOST_LAYERS, _WIDEST = 1000, 10**7


def claims(file: RawFile) -> bool:
    keys = {"model_type", "architectures", "num_hidden_layers"}
    return file.is_json and not keys.isdisjoint(file.json) and not {"links", "edges"} & file.json.keys()


def read(file: RawFile) -> Contents:
    file.outline.is_model, config, options = True, file.json, file.options
    shape = _shape(config)
    if stored := config.get("quantization_config"):
        options = replace(options, weights=options.weights or _stored_weights(stored))
    if config.get("sliding_window") and config.get("use_sliding_window", True):
        file.notes.append("Its sliding window is ignored, so a long context may need less than is counted.")
    return _contents(shape, options, f"{config['model_type']} {short(shape.weights / 1e9, 3)}B")


def read_known(name: str, options: ReadOptions) -> Contents:
    if (shape := SHAPES.get(name.strip().casefold())) is None:
        raise InputError(f"this shape is not known; give its config.json, or one of {', '.join(SHAPES)}")
    return _contents(shape, options, name)


def _contents(shape: Shape, options: ReadOptions, name: str) -> Contents:
    weights = quantisation_named(chain.WEIGHTS if options.weights is None else options.weights)
    context = chain.CONTEXT if options.context is None else options.context
    users = chain.USERS if options.users is None else options.users
    made = replace(chain.model_chain(shape, weights, context, users), name=f"{name} {weights}")
    graph = computation_graph(made)
    graph.notes.append(
        f"{short(shape.weights / 1e9, 3)} billion weights in {weights}, with a cache of {context:,} tokens "
        f"for {counted(users, 'user')}, need {memory_text(made, sum(f.memory for f in made.functions))}."
    )
    return Contents("language model", None, graph, "computation")


def _stored_weights(stored: object) -> str:
    stated: Mapping[str, Any] = stored if isinstance(stored, dict) else {}
    method = str(stated.get("quant_method")).upper()
    if method == "FP8" or (method in ("AWQ", "GPTQ") and stated.get("bits") == 4):
        return method
    raise InputError("its quantization_config is not known; choose the weights that come nearest")


def _shape(config: Mapping[str, Any]) -> Shape:
    def whole(key: str, default: int | None = None, most: int = _WIDEST) -> int:
        value = default if config.get(key) is None else config[key]
        if value is None:
            raise InputError(f'the model has no "{key}"')
        if type(value) not in (int, float) or not 1 <= value <= most or value % 1:
            raise InputError(f'"{key}" must be a whole number from 1 to {most:,}, not {value!r:.40}')
        return int(value)

    kind = str(config.get("model_type") or "").strip().casefold()
    if kind not in (*_DENSE, *_MIXTURES):
        fault = f"the shape of a {quoted(kind)} model is not known" if kind else 'it has no "model_type"'
        raise InputError(f"{fault}; known are {', '.join((*_DENSE, *_MIXTURES))}")
    foreign = [key for key in (*_OF_OTHER_SHAPES, *_OF_EXPERTS * (kind in _DENSE)) if config.get(key)]
    if foreign := foreign + ["decoder_sparse_step"] * (whole("decoder_sparse_step", 1) != 1):
        raise InputError(f'the shape of a {kind} model with this "{foreign[0]}" is not known')
    is_gemma = kind.startswith("gemma")
    if not isinstance(tied := config.get("tie_word_embeddings", is_gemma), bool):
        raise InputError(f'"tie_word_embeddings" must be true or false, not {tied!r:.40}')
    hidden, heads = whole("hidden_size"), whole("num_attention_heads")
    count, width = _MIXTURES.get(kind, ("", "intermediate_size"))
    experts = whole(count) if count else 1
    # Where a kind's own default for a missing key is not the plain one, the key is required.
    return Shape(
        layers=whole("num_hidden_layers", most=_MOST_LAYERS),
        hidden=hidden,
        inner=whole(width),
        heads=heads,
        cache_heads=whole("num_key_value_heads", heads if kind in ("llama", "phi3") else None, heads),
        head_size=whole("head_dim", None if is_gemma or kind == "qwen3" else hidden // heads),
        vocabulary=whole("vocab_size"),
        tied=tied,
        experts=experts,
        active=whole("num_experts_per_tok", most=experts) if count else 1,
        shared_inner=whole("shared_expert_intermediate_size") if kind == "qwen2_moe" else 0,
    )
