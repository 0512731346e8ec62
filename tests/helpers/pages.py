"""An HTML page, which must ask for nothing else."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        assert not {"src", "href"} & set(dict(attributes))

    def handle_data(self, data):
        self.texts.append(data)
